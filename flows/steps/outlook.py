"""The outlook's step of a run: give the stage its inputs, spread its jobs over the workers, and store its tables."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from flows.compute.jobs import Jobs
from flows.compute.reuse import Kept, recorded
from flows.config.scenario_file import Scenario
from flows.errors import RunError
from flows.notices import Notice, in_words
from flows.progress import Progress
from flows.steps.model_results import ModelResults
from flows.steps.regions import national_forecasts_in
from model.backtesting import backtest
from model.choosing import shown_models
from model.combined import Combined
from model.data import ModelError
from model.interface import Model, Traits
from model.outlook import stage
from model.outlook.assuming import OwnAssumptions
from model.outlook.days import Days, newest_day, outlook_days, outlook_tables
from model.region.nation import NationalForecast
from model.targets import Target
from rusmacro.common.messages import Message
from rusmacro.common.moves import keep_released_names
from warehouse import outlooks, tables
from warehouse.connect import Connection

MANY_FORECASTS = 100_000
"""Scoring more than these needs about as much memory as the workers have gathered by then."""
_WHY_NOT_AGAIN = {
    "its forecasts were moved by own assumptions": "FROM runs WHERE run_id = $1 AND assumed IS NOT NULL",
    "its backtest was pruned": "SELECT 1 FROM forecasts WHERE run_id = $1 HAVING bool_and(published)",
    "it did not keep the gap model's far horizons": """
        FROM forecasts WHERE run_id = $1 AND model = 'gap' AND $1 NOT IN (SELECT run_id FROM far_forecasts) LIMIT 1""",
}


class Backtested(NamedTuple):
    """The models' forecasts of some targets, from every origin."""

    models: Sequence[Model]
    targets: list[Target]
    """Those that any model tried, which are combined and scored together."""
    asked: set[str]
    """The ids of those that are stored. The others are there so that these add up as in a full run."""
    jobs: list[backtest.Job]
    outcomes: list[backtest.Outcome]
    made_from: list[Any]
    """The keys and the data of the jobs that did not fail. What is made from them holds while these do."""


class Published(NamedTuple):
    shown: Mapping[str, str]
    """By series, the model whose forecast is published."""
    for_the_regions: tuple[NationalForecast, ...] = ()


@dataclass(frozen=True)
class OutlookStep:
    results: ModelResults
    jobs: Jobs
    notices: list[Notice]
    today: dt.date
    assumed: Scenario | None = None

    def run(self, backtested: Backtested, progress: Progress) -> Published:
        """A day that fails is a problem in `notices`, and costs the other days nothing."""
        forecasts = [outcome.forecasts for outcome in backtested.outcomes if len(outcome.forecasts)]
        if not forecasts:
            return Published({})
        progress(0, 1, "combining and scoring")
        key, scored = self._combined_and_scored(backtested, forecasts)
        inputs = self._inputs(backtested, scored)

        def on_the_workers(days: list[Days]) -> Iterator[stage.Tables]:
            keys = [self.jobs.store.key(key, job.days, job.newest) for job in days]
            for kept in self.jobs.results(outlook_tables, days, keys, progress):
                if isinstance(kept, Kept):
                    yield kept.result
                else:
                    self._tell_once(Notice("problem", "Outlook", Message("piece_failed", cause=in_words(kept))))

        try:
            outlook = stage.make_outlook(inputs, self.results.data, on_the_workers)
        except ModelError as error:
            raise RunError(f"{self.assumed.title if self.assumed else 'The outlook'}: {error}") from None
        made = scored | outlook | {"far_forecasts": inputs.far_forecasts}
        self.results.add_tables({name: rows for name, rows in made.items() if len(rows)})
        return Published(inputs.shown, national_forecasts_in(inputs.growth_forecasts, inputs.forecast_days))

    def _combined_and_scored(self, backtested: Backtested, forecasts: list[pd.DataFrame]) -> tuple[str, stage.Tables]:
        store = self.jobs.store
        members = stage.Members(
            forecasts,
            backtested.targets,
            traits={model.name: Traits.of(model) for model in backtested.models},
            is_combined=any(isinstance(model, Combined) for model in backtested.models),
        )
        if sum(map(len, forecasts)) > MANY_FORECASTS:
            self.jobs.workers.stop()
        key = store.key("scores", backtested.made_from, members.is_combined, members.targets, sorted(backtested.asked))
        scored = store.made(key, lambda: recorded((stage.combine_and_score, members), store.data))
        return key, {name: backtest.rows_of(table, backtested.asked) for name, table in scored.items()}

    def _inputs(self, backtested: Backtested, scored: stage.Tables) -> stage.Inputs:
        connection, data = self.results.connection, self.results.data
        newest = newest_day(data, self.today)
        days_made = backtest.rows_of(backtest.forecast_days(backtested.jobs, data), backtested.asked)
        assumptions = None
        if self.assumed:
            assumptions = OwnAssumptions(self.assumed.changes, outlooks.gap_parameters(connection, self.results.run_id))
        return stage.Inputs(
            forecasts=scored["forecasts"],
            growth_forecasts=scored.get("growth_forecasts", scored["forecasts"].iloc[:0]),
            far_forecasts=backtest.rows_of(stage.far_forecasts(reversed(backtested.outcomes)), backtested.asked),
            forecast_days=self.results.add_forecast_days(days_made, newest),
            shown=shown_models(scored["forecasts"], scored["accuracy_by_span"]),
            days=outlook_days(newest, outlooks.days_of_rivals(connection)),
            assumptions=assumptions,
        )

    def _tell_once(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def stored_inputs(connection: Connection, run_id: str) -> stage.Inputs:
    """For making a run's published outlook again, with no model run."""

    def rows_of(table: str, only: str = "true") -> pd.DataFrame:
        return tables.query(connection, f"SELECT * EXCLUDE (run_id) FROM {table} WHERE run_id = ? AND {only}", run_id)

    published = outlooks.rows_of(connection, run_id)
    if published.empty:
        raise RunError(f"run {run_id} has no outlook")
    for cause, sql in _WHY_NOT_AGAIN.items():
        if connection.execute(sql, [run_id]).fetchall():
            raise RunError(
                f"the outlook of run {run_id} cannot be made again: {cause}; 'rusmacro run' makes one that can"
            )
    targets = rows_of("targets", only="region = ''").dropna(subset="shown_model")
    of_the_nation = "series_id IN (SELECT series_id FROM targets WHERE run_id = $1 AND region = '')"
    return stage.Inputs(
        forecasts=rows_of("forecasts", of_the_nation),
        growth_forecasts=rows_of("growth_forecasts", of_the_nation),
        far_forecasts=rows_of("far_forecasts"),
        forecast_days=rows_of("forecast_days"),
        shown=dict(zip(targets["series_id"], targets["shown_model"], strict=True)),
        days=[published["made_on"].iloc[0].date()],
    )


keep_released_names(__name__)
