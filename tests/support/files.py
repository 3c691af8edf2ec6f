"""Small files and datasets made for a test."""

import datetime as dt
import io
import zipfile

import openpyxl
import pandas as pd
import xlwt

from flows.steps.loading import Loader
from ingest.adjust.dataset import Dataset, series_table
from ingest.document import Document
from ingest.reading import read_document
from warehouse.connect import reading, writing

QUARTERS = ["I квартал", "II квартал", "III квартал", "IV квартал"]


def workbook(sheets, merged=None):
    """`merged` has, by sheet, the row and the first and last column of each merged cell."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for row, first, last in (merged or {}).get(name, ()):
            sheet.merge_cells(start_row=row + 1, end_row=row + 1, start_column=first + 1, end_column=last + 1)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def old_workbook(sheets, merged=None):
    """As `workbook`, in the format of Excel 97."""
    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, first, last in (merged or {}).get(name, ()):
            sheet.merge(row, row, first, last)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, dt.date):
                    sheet.write(number, column, cell, as_date)
                elif not pd.isna(cell):
                    sheet.write(number, column, cell if isinstance(cell, str) else float(cell))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, member in members.items():
            file.writestr(name, member)
    return content.getvalue()


def quarter_header(years, indent=0):
    blank = [None] * indent
    return [blank + [cell for year in years for cell in (year, None, None, None)], blank + QUARTERS * len(years)]


def gdp_workbook(values, first_year=2020, prices="в ценах 2021г., млрд.руб.", updated=None):
    years = range(first_year, first_year + (len(values) + 3) // 4)
    rows = [["К содержанию"], [f"Валовой внутрений продукт 1) ({prices})"], *quarter_header(years), list(values)]
    return workbook({"Содержание": [["Содержание:"], [f"Обновлено {updated}г." if updated else None]], "7": rows})


def table(**series):
    lines = [f"{name},{period},{value}" for name, values in series.items() for period, value in values.items()]
    return "\n".join(["series,period,value", *lines]).encode()


def read(content):
    return read_document(Document("any name", content))


def values_of(content):
    return {(found.series.id, str(found.period)): found.value for found in read(content).observations}


def dataset_of(content):
    found = read(content)
    return Dataset.from_tables(series_table(found.series), found.table())


def load(home, *contents, vintage=None):
    with writing(home.warehouse) as connection:
        loader = Loader(connection, home.raw, vintage)
        for number, content in enumerate(contents):
            loader.load(Document(f"file{number}", content))
        loader.adjust()
    return loader


def rows(home, sql):
    with reading(home.warehouse) as connection:
        return connection.execute(sql).fetchall()


def series(start, values):
    first = pd.Period(start)
    return pd.Series(values, pd.period_range(first, periods=len(values)), dtype=float)
