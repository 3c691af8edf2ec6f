"""The report's numbers as an Excel workbook."""

from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from reports.language import ENGLISH
from reports.queries.outlook import Outlook
from reports.queries.results import Results

SYNTHETIC = "SYNTHETIC DATA: a generated economy. None of these numbers describes Russia."
_TEXT_STAYS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
_SCORES = ["series_id", "model", "conditioning", "horizon", "n", "mape", "mase", "rmse", "bias", "relative_rmse"]
_SCORES += ["dm_p_value", "bias_p_value", "mz_p_value", "coverage_80"]
_ABOUT = {
    "Forecasts": "Every model's forecast from the end of the data, in levels. 'shown' marks the report's choice.",
    "Accuracy": "The backtest. rmse and bias (actual minus forecast) are in 100·log, or in points for a rate.",
    "Quarterly": "Quarterly series that are forecast, as published and seasonally adjusted, and the models' series.",
    "Monthly": "The same for monthly series.",
    "Series": "Titles and units. 'estimated' marks an estimate or a proxy.",
    "Parameters": "Calibrated parameters and measures of fit.",
    "Failed origins": "Where a model gave no forecast.",
    "Checks": "Accounting identities that fail, and implausible jumps.",
    "Sources": "How fresh each source is.",
    "Notices": "Problems, warnings, notes and skipped files.",
}


def write_workbook(results: Results, outlooks: list[Outlook], path: Path) -> None:
    sheets = _sheets(results, outlooks)
    with xlsxwriter.Workbook(path, {**_TEXT_STAYS_TEXT, "default_date_format": "yyyy-mm-dd"}) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
        warning, decimals = (
            book.add_format({"bold": True, "font_color": "red"}),
            book.add_format({"num_format": "#,##0.000"}),
        )
        for name, table in sheets.items():
            sheet, top = book.add_worksheet(name), int(results.synthetic)
            if results.synthetic:
                sheet.write_string(0, 0, SYNTHETIC, warning)
            sheet.write_row(top, 0, table.columns, heading)
            for at, (column, cells) in enumerate(table.items()):
                numeric = pd.api.types.is_float_dtype(cells)
                widest = 12 if numeric else max((len(str(cell)) for cell in cells), default=0)
                sheet.set_column(
                    at,
                    at,
                    min(max(widest, len(column)) + 3, 110 if name == "About" else 60),
                    decimals if numeric else None,
                )
                for row, cell in zip(np.flatnonzero(cells.notna()) + top + 1, cells.dropna().tolist(), strict=True):
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(int(row), at, cell)
            sheet.freeze_panes(top + 1, 1)
            if name != "About":
                sheet.autofilter(top, 0, top + len(table), len(table.columns) - 1)


def _sheets(results: Results, outlooks: list[Outlook]) -> dict[str, pd.DataFrame]:
    def titled(table: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([table["series_id"].map(results.title).rename("title"), table], axis=1)

    forecasts = results.query(
        "SELECT * EXCLUDE (run_id, published, conditioning) FROM forecasts WHERE run_id = $run AND published"
    )
    forecasts["unit"] = forecasts["series_id"].map(results.series["unit"])
    forecasts["shown"] = forecasts["model"] == forecasts["series_id"].map({it.series_id: it.model for it in outlooks})
    targets = [name + suffix for name in results.targets["series_id"] for suffix in ("", "_sa")]
    wanted = [*targets, *results.series.query("kind == 'model'")["series_id"]]
    series = results.series.loc[[name for name in wanted if name in results.held]]
    facts = {
        "Run": results.run_id,
        "Date": ENGLISH.date(results.run.started_at),
        "Status": results.run.status,
        "Data as of": ENGLISH.date(results.run.as_of) if results.as_of else "the latest vintages",
        "Code": results.run.code_version,
        "Periods": "Each is given by its first day. The warehouse has the backtest's single forecasts.",
    }
    return {
        "About": pd.DataFrame({**facts, **_ABOUT}.items(), columns=["rusmacro", "Forecast report"]),
        "Forecasts": titled(forecasts.sort_values(["series_id", "model", "horizon"])),
        "Accuracy": titled(results.scores.loc[results.scores["span"] == "all", _SCORES].round(3)),
        "Quarterly": _wide(results, series.query("frequency == 'Q'")),
        "Monthly": _wide(results, series.query("frequency == 'M'")),
        "Series": series,
        "Parameters": results.table("parameters"),
        "Failed origins": results.table("failed_origins"),
        "Checks": titled(results.table("checks").query("not passed").drop(columns="passed")),
        "Sources": results.table("freshness"),
        "Notices": results.notices,
    }


def _wide(results: Results, series: pd.DataFrame) -> pd.DataFrame:
    values = results.known[results.known["series_id"].isin(series["series_id"])]
    wide = values.pivot(index="period", columns="series_id", values="value")
    return wide.reindex(columns=list(series["series_id"])).reset_index()
