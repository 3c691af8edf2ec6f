"""The home's own table of statutory rates, with the columns tax, from, rate and enacted."""

from collections.abc import Iterator

from ingest.document import Document
from ingest.errors import InputError
from ingest.periods import frequency_of
from ingest.readers.supplement import HEADER_ROWS, SupplementTable, column_names, table_under
from rusmacro.common.statutes import SERIES_IDS, Statute

_COLUMNS = {"tax": "tax", "from": "period", "rate": "value", "enacted": "vintage"}


def read_tax_rates(document: Document) -> list[Statute]:
    for sheet in document.sheets:
        for number, row in enumerate(sheet.rows[:HEADER_ROWS]):
            if set(column_names(row, _COLUMNS)) >= set(_COLUMNS.values()):
                return list(_statutes(table_under(sheet, number, _COLUMNS, ())))
    raise InputError(f"it has no header with the columns {', '.join(_COLUMNS)}")


def _statutes(table: SupplementTable) -> Iterator[Statute]:
    decimal = table.decimal_mark("value")
    for row in table.rows:
        if (tax := table.text(row, "tax").lower()) not in SERIES_IDS:
            raise table.error(row, "tax", f"no tax {tax!r}; choose from {', '.join(SERIES_IDS)}")
        rate, period = table.number(row, "value", decimal), table.period(row, "period")
        if rate is None or not 1 <= rate < 100:
            raise table.error(row, "value", "the rate must be in per cent, such as 22")
        first_day = period.start_time
        if frequency_of(period) in "MD" and not first_day.is_quarter_start:
            raise table.error(row, "period", f"{period} does not start a quarter")
        yield Statute(tax, first_day.date(), rate, table.past_day(row, "vintage"))
