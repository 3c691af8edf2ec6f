"""The view behind a run or a scenario: its rows beside the model's figures, and the shocks that it implies."""

from typing import NamedTuple

import pandas as pd

from reports.language import ENGLISH, Language
from reports.queries.annual import SMALLEST_CHANGE, TITLES, UNITS
from rusmacro.common.messages import Message
from warehouse.connect import Connection
from warehouse.tables import query

_MOST_SHOCKS_NAMED = 5
# Names that a view may use, and that are neither an annual indicator nor a series.
_INPUTS = {
    "inflation": "Inflation on the year",
    "key_rate": "Key rate",
    "exchange_rate": "Exchange rate",
    "oil_price": "Oil price",
}
_LARGEST_SHOCKS = """
SELECT shock, period, size, bool_or(is_improbable) OVER (PARTITION BY shock) AS is_improbable
FROM view_shocks WHERE run_id = ?
QUALIFY row_number() OVER (PARTITION BY shock ORDER BY abs(size) DESC, period) = 1
ORDER BY abs(size) DESC, shock
"""


class Judgement(NamedTuple):
    """In the report's language, but for the author and the reason, which stay as they were written."""

    series: str
    title: str
    period: str
    value: float
    model_value: float
    author: str
    why: str


class StoredView(NamedTuple):
    """All empty where there was no view."""

    judgements: list[Judgement]
    shocks: str = ""
    """A sentence."""
    warning: str = ""
    """Another, where some of those shocks are improbable."""


def stored_view(connection: Connection, run_id: str, language: Language = ENGLISH) -> StoredView:
    """`run_id` is a run's or a scenario's."""
    rows = query(connection, "FROM judgements WHERE run_id = ?", run_id)
    if rows.empty:
        return StoredView([])
    titles = dict(connection.execute(f"SELECT series_id, title_{language.code} FROM series").fetchall())
    judgements = [_judgement(row, titles, language) for _, row in rows.iterrows()]

    largest = query(connection, _LARGEST_SHOCKS, run_id)
    shown = largest[largest["size"].abs() >= SMALLEST_CHANGE].head(_MOST_SHOCKS_NAMED)
    improbable = largest[largest["is_improbable"]]
    if shown.empty:
        return StoredView(judgements, language.say(Message("view_needs_no_shocks")))
    shocks = Message("view_shocks", shocks=_in_words(shown, titles, language))
    warning = Message("view_improbable", shocks=_in_words(improbable, titles, language)) if len(improbable) else ""
    return StoredView(judgements, language.say(shocks), language.say(warning))


def _judgement(row: pd.Series, titles: dict[str, str], language: Language) -> Judgement:
    name, period = row["series"], pd.Period(row["period"])
    frequency = period.freqstr[0]
    is_indicator = frequency == "Y" and name in TITLES
    label = TITLES[name] if is_indicator else _INPUTS.get(name)
    title = language.say(label) if label else titles.get(name, "")
    unit = UNITS.get(name, 1) if is_indicator else 1
    value, model_value = row["value"] / unit, row["model_value"] / unit
    return Judgement(name, title, language.period(period, frequency), value, model_value, row["author"], row["why"])


def _in_words(shocks: pd.DataFrame, titles: dict[str, str], language: Language) -> list[Message]:
    """A sector's own shock goes by the id of its series."""
    return [
        Message(
            "view_shock",
            shock=Message("view_own_shock", series=titles[row.shock]) if row.shock in titles else row.shock,
            size=language.number(row.size, signed=True),
            period=language.period(row.period, "Q"),
        )
        for row in shocks.itertuples()
    ]
