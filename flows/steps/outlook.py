"""The outlook's step of a run: give the stage its inputs, spread its jobs over the workers, and store its tables."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd

from flows.compute.jobs import Jobs
from flows.compute.reuse import Kept, Recording, recorded
from flows.config.desk_view import DeskView
from flows.config.scenario_file import Scenario
from flows.errors import RunError
from flows.notices import Notice, in_words
from flows.progress import Progress
from flows.steps.judging import following_the_nation, national_ratios, with_the_view
from flows.steps.model_results import ModelResults
from flows.steps.regions import national_forecasts_in
from flows.steps.scoring import make_room, scored
from model.backtesting import backtest
from model.choosing import shown_models
from model.combined import Combined
from model.data import ModelError
from model.interface import Model, Traits
from model.outlook import stage
from model.outlook.assuming import OwnAssumptions, on_own_assumptions
from model.outlook.days import Days, newest_day, outlook_days, outlook_tables
from model.outlook.extending import SERIES
from model.outlook.records import digest_of
from model.region.nation import NationalForecast
from model.targets import Target
from rusmacro.common.messages import Message
from rusmacro.common.moves import keep_released_names
from warehouse import outlooks, tables
from warehouse.connect import Connection

_WHY_NOT_AGAIN = {
    "its forecasts were moved by own assumptions": "FROM runs WHERE run_id = $1 AND assumed IS NOT NULL",
    "its backtest was pruned": "SELECT 1 FROM forecasts WHERE run_id = $1 HAVING bool_and(published)",
    "an earlier release made it": "SELECT 1 WHERE $1 NOT IN (SELECT run_id FROM near_forecasts)",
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
    """The models' own."""
    view_ratios: pd.DataFrame | None = None
    """How far the desk's view moves the nation, and so its regions."""
    workings: stage.Workings = MappingProxyType({})


@dataclass(frozen=True)
class OutlookStep:
    results: ModelResults
    jobs: Jobs
    notices: list[Notice]
    today: dt.date
    assumed: Scenario | None = None
    view: DeskView | None = None
    view_ratios: pd.DataFrame | None = None
    """For the regions' step, as the nation's gave them."""
    moved: Callable[[stage.Tables, Mapping[str, str]], stage.Tables] | None = None
    """From the tables and the shown models, any tables that are stored in their place."""

    def run(self, backtested: Backtested, progress: Progress) -> Published:
        """A day that fails is a problem in `notices`, and costs the other days nothing."""
        forecasts = [outcome.forecasts for outcome in backtested.outcomes if len(outcome.forecasts)]
        if not forecasts:
            return Published({})
        members = stage.Members(
            forecasts,
            backtested.targets,
            traits={model.name: Traits.of(model) for model in backtested.models},
            is_combined=any(isinstance(model, Combined) for model in backtested.models),
        )
        store = self.jobs.store
        progress(0, 1, "combining")
        key = store.key("near", backtested.made_from, members.is_combined, members.targets, sorted(backtested.asked))
        near = store.made(key, lambda: recorded((stage.combine, members), store.data))
        inputs = self._inputs(backtested, near["near_forecasts"])
        outlook, made_from = self._outlook(inputs, key, progress, then=partial(make_room, members, self.jobs.workers))
        workings = stage.take_workings(outlook)

        progress(0, 1, "scoring")
        scoring = partial(scored, members, outlook.pop(Combined.name), self.jobs.workers, progress)
        scores = store.made(store.key("scores", key, made_from), scoring)
        by_series = near | scores | {"far_forecasts": inputs.far_forecasts}
        made = outlook | {name: backtest.rows_of(rows, backtested.asked) for name, rows in by_series.items()}
        shown = shown_models(made["forecasts"], made["accuracy_by_span"])
        growth = made.setdefault("growth_forecasts", made["forecasts"].iloc[:0])
        for_the_regions = national_forecasts_in(growth, inputs.forecast_days)
        made |= self._with_the_view(made, shown, backtested.targets)
        made |= self._on_own_assumptions(made, shown)
        made |= self.moved(made, shown) if self.moved else {}
        # The outlook of the newest day needs no more, and the rest is nearly all in `forecasts`.
        made["near_forecasts"] = backtest.rows_of(made["near_forecasts"].query("published"), SERIES)
        self.results.add_tables({name: rows for name, rows in made.items() if len(rows)})
        return Published(shown, for_the_regions, national_ratios(made), workings)

    def _inputs(self, backtested: Backtested, near: pd.DataFrame) -> stage.Inputs:
        connection, data = self.results.connection, self.results.data
        newest = newest_day(data, self.today)
        store, spans = self.jobs.store, [(job.targets, job.origins[0], job.origins[-1]) for job in backtested.jobs]
        finding = (backtest.forecast_days, backtested.jobs)
        days_made = store.made(store.key("forecast days", spans), lambda: recorded(finding, data))
        return stage.Inputs(
            near_forecasts=near,
            far_forecasts=stage.far_forecasts(reversed(backtested.outcomes)),
            forecast_days=self.results.add_forecast_days(days_made, newest, only=backtested.asked),
            days=outlook_days(newest, outlooks.days_of_rivals(connection)),
            has_gap=bool(outlooks.gap_parameters(connection, self.results.run_id)),
        )

    def _outlook(
        self, inputs: stage.Inputs, near_key: str, progress: Progress, then: Callable[[], None]
    ) -> tuple[stage.Tables, list[Any]]:
        """With the keys and the data of the jobs that did not fail.

        One with no failure is kept whole too, since a run with nothing new would take a second to plan its jobs.
        `then` is called as soon as the workers are free, while their tables are still to be joined.
        """
        store = self.jobs.store
        whole_key = store.key("outlook", near_key, inputs.days, inputs.has_gap)
        if (whole := store.find(whole_key)) and store.holds(whole):
            return whole.result
        data = Recording(self.results.data)
        made_from, failures = [], []

        def on_the_workers(days: list[Days]) -> Iterator[stage.Tables]:
            keys = [
                store.key(job.days, job.sees_until, job.has_gap, job.fitted_on, digest_of(job.records)) for job in days
            ]
            for own_key, kept in zip(keys, self.jobs.results(outlook_tables, days, keys, progress), strict=True):
                if isinstance(kept, Kept):
                    made_from.append((own_key, kept.fingerprints[None]))
                    data.names.update(kept.names)
                    yield kept.result
                else:
                    failures.append(kept)
                    self._tell_once(Notice("problem", "Outlook", Message("piece_failed", cause=in_words(kept))))
            then()

        made = stage.make_outlook(inputs, data, on_the_workers), made_from
        if not failures:
            store.keep(whole_key, made, data.names)
        return made

    def _with_the_view(self, made: stage.Tables, shown: Mapping[str, str], targets: list[Target]) -> stage.Tables:
        if self.view_ratios is not None:
            return following_the_nation(made, shown, targets, self.view_ratios)
        if self.view is None:
            return {}
        parameters = outlooks.gap_parameters(self.results.connection, self.results.run_id)
        return with_the_view(made, shown, self.view, parameters, self.notices)

    def _on_own_assumptions(self, made: stage.Tables, shown: Mapping[str, str]) -> stage.Tables:
        if self.assumed is None:
            return {}
        parameters = outlooks.gap_parameters(self.results.connection, self.results.run_id)
        try:
            if "outlook_paths" not in made or not parameters:
                raise ModelError("own assumptions need the outlook and the model gap, and this run could not make both")
            moved = on_own_assumptions(made, shown, OwnAssumptions(self.assumed.changes, parameters, self.assumed.view))
        except ModelError as error:
            raise RunError(f"{self.assumed.title}: {error}") from None
        # Those of the desk's view are the ones that the report lists.
        return moved | {name: made[name] for name in ("judgements", "view_shocks") if name in made}

    def _tell_once(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices.append(notice)


def stored_inputs(connection: Connection, run_id: str) -> stage.Inputs:
    """For making a run's outlook again, with no model run. It is the models' own, before any view."""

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
    has_gap = bool(outlooks.gap_parameters(connection, run_id))
    # With no gap model the bands come from past errors, and the forecasts that were shown are the near ones.
    were_shown = "(series_id, model) IN (SELECT (series_id, model) FROM near_forecasts WHERE run_id = $1)"
    return stage.Inputs(
        near_forecasts=rows_of("near_forecasts")
        if has_gap
        else rows_of("forecasts", f"conditioning = 'ex_ante' AND {were_shown}"),
        far_forecasts=rows_of("far_forecasts"),
        forecast_days=rows_of("forecast_days"),
        days=[published["made_on"].iloc[0].date()],
        has_gap=has_gap,
    )


keep_released_names(__name__)
