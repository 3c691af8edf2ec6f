"""Store what the models of one run give."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import pandas as pd

from ingest.adjust.dataset import Dataset
from model.backtesting.backtest import Job, Outcome, rows_of
from model.data import completed, long_table
from model.interface import Calibration, Model, Parameter, Solution
from model.targets import Target
from rusmacro.common.messages import stored_form, with_stored_forms
from warehouse import tables
from warehouse.connect import Connection

CELLS_AN_EXHIBIT = 10_000


@dataclass(frozen=True)
class ModelResults:
    connection: Connection
    run_id: str
    data: Dataset
    _exhibits: Iterator[int] = field(default_factory=count)

    def add_tables(self, by_name: Mapping[str, pd.DataFrame]) -> None:
        for name, rows in by_name.items():
            tables.append(self.connection, name, rows, run_id=self.run_id)

    def add_models(self, models: Sequence[Model]) -> None:
        columns: tuple[str, ...] = ("title", "description", "tabled_horizons", "twin", "worth", "paper")
        columns += ("is_simple_rule", "sees_own_past_only")
        described = [{"model": model.name, **{name: getattr(model, name) for name in columns}} for model in models]
        self.add_tables({"models": pd.DataFrame(described)})

    def add_targets(self, targets: Sequence[Target], shown: Mapping[str, str | None] | None = None) -> None:
        """`shown` names the model whose forecast of each is published."""
        actuals = long_table({target.series_id: self.data[target.series_id] for target in targets})
        described = pd.DataFrame(targets).assign(
            position=range(len(targets)), shown_model=[(shown or {}).get(target.series_id) for target in targets]
        )
        ids = [target.series_id for target in targets]
        estimates = long_table(
            {name: completed(self.data, name).drop(self.data[name].index, errors="ignore") for name in ids}
        )
        self.add_tables({"actuals": actuals, "estimates": estimates, "targets": described})

    def add_outcomes(self, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
        by_model: dict[str, list[Parameter]] = defaultdict(list)
        for job, outcome in zip(jobs, outcomes, strict=True):
            by_model[job.model.name] += outcome.estimates
            if outcome.solution:
                self._add_solution(job.model, "forecast", outcome.solution)
        for name, estimates in by_model.items():
            self.add_tables({"parameters": _parameter_table(estimates).assign(model=name)})
        if failures := [outcome.failures for outcome in outcomes if len(outcome.failures)]:
            self.add_tables({"failed_origins": pd.concat(failures)})

    def add_forecast_days(
        self, days: pd.DataFrame, newest: dt.date, only: Collection[str] | None = None
    ) -> pd.DataFrame:
        """The forecast from the end of a series uses all that the run holds, and so is as new as the newest of that."""
        is_last = days["origin"] == days.groupby("series_id")["origin"].transform("max")
        days = days.assign(made_on=pd.to_datetime(days["made_on"]).mask(is_last, pd.Timestamp(newest)))
        self.add_tables({"forecast_days": days if only is None else rows_of(days, only)})
        return days

    def add_calibration(self, model: Model, result: Calibration) -> None:
        own = {"parameters": _parameter_table(result.parameters), "fitted": long_table(result.fitted).dropna()}
        exhibits = [self._cells(caption, table) for caption, table in result.tables.items()]
        for chart in result.charts:
            axis = chart.lines.index.freqstr[0] if isinstance(chart.lines.index, pd.PeriodIndex) else "number"
            exhibits.append(self._cells(chart.title, chart.lines).assign(chart_unit=chart.unit, axis=axis))
        if exhibits:
            own["exhibits"] = pd.concat(exhibits)
        self.add_tables({name: rows.assign(model=model.name) for name, rows in own.items()})
        self.add_tables(result.rows)
        for name, solution in result.solutions.items():
            self._add_solution(model, name, solution)
        publisher = "Synthetic" if tables.is_synthetic(self.connection) else "rusmacro"
        described = [
            {
                **series._asdict(),
                "note_message": stored_form(series.note),
                "frequency": result.fitted[series.series_id].index.freqstr[0],
                "lag_days": max(self.data.plan.series[name].lag_days for name in series.inputs),
                "publisher": publisher,
            }
            for series in result.unobserved
        ]
        if described:
            tables.describe_model_series(self.connection, pd.DataFrame(described), model.name)

    def _add_solution(self, model: Model, name: str, solution: Solution) -> None:
        path = solution.path.set_axis(solution.path.index.start_time.rename("period"))
        values = path.melt(ignore_index=False).dropna().reset_index()
        own = {"model_paths": values, "constraint_checks": solution.checks}
        self.add_tables({table: rows.assign(model=model.name, path=name) for table, rows in own.items()})

    def _cells(self, caption: str, table: pd.DataFrame) -> pd.DataFrame:
        labels = ("caption", "row_label", "column_label")
        cells = [
            (caption, row if isinstance(row, str) else str(row), column, value)
            for row, values in zip(table.index, table.to_numpy(float), strict=True)
            for column, value in zip(table.columns, values, strict=True)
        ]
        first_position = CELLS_AN_EXHIBIT * next(self._exhibits)
        stored = pd.DataFrame(with_stored_forms(cells, (*labels, "value"), *labels))
        return stored.assign(position=first_position + stored.index)


def _parameter_table(parameters: Sequence[Parameter]) -> pd.DataFrame:
    named = (parameter._replace(symbol=parameter.symbol or parameter.name) for parameter in parameters)
    return pd.DataFrame(with_stored_forms(named, Parameter._fields, "meaning"))
