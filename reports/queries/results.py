"""One run's results, read from the warehouse."""

from collections import defaultdict
from functools import cached_property
from textwrap import shorten
from typing import Any

import pandas as pd

from reports.language import ENGLISH, Language
from rusmacro.common.messages import from_stored
from warehouse import runs
from warehouse.connect import Connection
from warehouse.observations import FOREVER
from warehouse.tables import is_synthetic, query

BANNER_LINES, BANNER_WIDTH = 4, 240
_REACH = """
SELECT max(period), (SELECT max(period) FROM actuals WHERE run_id = $run)
FROM forecasts WHERE run_id = $run AND published
"""


def in_language(table: pd.DataFrame, language: Language) -> pd.DataFrame:
    """Each text that was stored with its id and arguments is said anew, and the column of those is dropped."""
    for column in [name for name in table.columns if name.endswith("_message")]:
        texts = column.removesuffix("_message")
        stored = table.pop(column)
        if language.code != "en" and texts in table and len(table):
            table[texts] = [language.say(from_stored(*pair)) for pair in zip(table[texts], stored, strict=True)]
    return table


class Results:
    def __init__(self, connection: Connection, run_id: str, language: Language = ENGLISH) -> None:
        self.connection, self.run_id, self.language = connection, run_id, language
        self._tables: dict[str, pd.DataFrame] = {}
        self.synthetic = is_synthetic(connection)
        self.read_notices()
        self.as_of = None if pd.isna(self.run.as_of) else self.run.as_of.date()
        series = in_language(query(connection, "FROM series ORDER BY series_id"), language)
        self.series = series.set_index("series_id", drop=False)
        self.models = self.table("models").set_index("model", drop=False)
        self.targets = self.table("targets").query("not is_apart").sort_values("position")
        self.scores = self.table("accuracy_by_span")
        marks = self.series["estimated"].map({True: f" ({language.say('estimate')})", False: ""})
        self._titles = (self.series[f"title_{language.code}"] + marks).to_dict()
        self._model_titles = self.models["title"].to_dict()

    def read_notices(self) -> None:
        """With the run's status. Both change when a piece of the report fails."""
        self.run = self.query("FROM runs WHERE run_id = $run").iloc[0]
        self.notices = self.query("SELECT * EXCLUDE (run_id) FROM notices WHERE run_id = $run")

    @property
    def qualifier(self) -> str:
        """What follows the title of a report that is not the whole outlook."""
        applies = {
            "trial": self.run.is_trial,
            "some models only": not self.run.is_full,
            "with the desk's view": self.has_view,
            "on own assumptions": isinstance(self.run.assumed, str),
        }
        marks = [mark for mark in applies if applies[mark]]
        return f" ({', '.join(map(self.language.say, marks))})" if marks else ""

    @cached_property
    def today(self) -> pd.Timestamp:
        """By which a forecast counts as ended. Where none reaches the run's day, it is the day of the newest data."""
        day = pd.Timestamp(self.as_of or self.run.started_at)
        [(reach, newest)] = self.query(_REACH).itertuples(index=False)
        return day if pd.isna(reach) or reach >= day else newest

    @cached_property
    def compared_with(self) -> str | None:
        return runs.compared_with(self.connection, self.run_id)

    @cached_property
    def corrected(self) -> Any:
        """The row of the withdrawn run that this one replaces, or None."""
        replaced = runs.corrected_by(self.connection, self.run_id)
        return next(query(self.connection, "FROM runs WHERE run_id = ?", replaced).itertuples(), None)

    @property
    def flags(self) -> list[str]:
        return list(self.table("flags")["message"])

    @property
    def has_view(self) -> bool:
        return not self.table("run_views").empty

    @property
    def own_assumptions(self) -> list[str]:
        """For the top of the report: the desk's view, and any scenario that was put into the baseline."""
        notes = self.notes_of_kind("desk_view", "view_rows_passed", "view_has_passed", "own_assumptions")
        return [self.language.say(message) for message in notes["message"]]

    @cached_property
    def series_with_fans(self) -> set[str]:
        """The outlook's draws give these a band, besides the one from their past errors."""
        return set(self.table("outlook_fans")["series_id"])

    def notes_of_kind(self, *message_ids: str) -> pd.DataFrame:
        """Of the run as a whole, and of no one model."""
        notes = self.notices_at("note")
        return notes[notes["message_id"].isin(message_ids) & notes["model"].isna()]

    def table(self, name: str) -> pd.DataFrame:
        """This run's rows of a table or view, read once."""
        if name not in self._tables:
            self._tables[name] = self.query(f"SELECT * EXCLUDE (run_id) FROM {name} WHERE run_id = $run")
        return self._tables[name]

    def query(self, sql: str, **parameters: object) -> pd.DataFrame:
        """`$run` is this run's id."""
        return in_language(self.connection.execute(sql, {"run": self.run_id, **parameters}).df(), self.language)

    def rows_by(self, key: str, sql: str, **parameters: object) -> dict[str, list[Any]]:
        """A query's rows by their value in the column `key`. A value that no row has gives an empty list."""
        rows = defaultdict(list)
        for row in self.query(sql, **parameters).itertuples(index=False):
            rows[getattr(row, key)].append(row)
        return rows

    @cached_property
    def known(self) -> pd.DataFrame:
        """Every series as the run knew it."""
        return query(self.connection, "FROM as_of(?) ORDER BY series_id, period", self.as_of or FOREVER)

    @cached_property
    def held(self) -> dict[str, Any]:
        """The rows of `known`, by series."""
        return dict(self.known.groupby("series_id").indices)

    def values(self, series_id: str) -> pd.Series:
        return self.as_series(series_id, self.known.iloc[self.held.get(series_id, [])])

    def as_series(self, series_id: str, rows: pd.DataFrame, column: str = "value") -> pd.Series:
        periods = pd.DatetimeIndex(rows["period"]).to_period(self.series.at[series_id, "frequency"])
        return pd.Series(rows[column].to_numpy(), periods).sort_index()

    def title(self, series_id: str) -> str:
        return str(self._titles.get(series_id, series_id))

    def model_title(self, model: str) -> str:
        """An earlier run's model may be absent from this one."""
        return self.language.say(self._model_titles.get(model, model.replace("_", " ").capitalize()))

    def banner(self) -> tuple[list[tuple[str, str]], int]:
        """The first few problems, each cut short, and the number of the others."""
        problems = self.notices_at("problem")
        shown = problems if len(problems) <= BANNER_LINES else problems[: BANNER_LINES - 1]
        say = self.language.say
        lines = [
            (say(it.subject), shorten(say(it.message), BANNER_WIDTH, placeholder=" …")) for it in shown.itertuples()
        ]
        return lines, len(problems) - len(shown)

    def notices_at(self, level: str) -> pd.DataFrame:
        return self.notices[self.notices["level"] == level]
