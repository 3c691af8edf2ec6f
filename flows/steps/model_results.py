"""Store what the models of one run give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import pandas as pd

from ingest.adjust.dataset import Dataset
from model.backtesting.backtest import Job, Outcome
from model.data import long_table
from model.interface import Calibration, Model, Parameter
from model.targets import Target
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
        described = [(it.name, it.title, it.description, it.tabled_horizons) for it in models]
        self.add_tables(
            {"models": pd.DataFrame(described, columns=["model", "title", "description", "tabled_horizons"])}
        )

    def add_targets(self, targets: Sequence[Target]) -> None:
        actuals = long_table({target.series_id: self.data[target.series_id] for target in targets})
        self.add_tables({"actuals": actuals, "targets": pd.DataFrame(targets).assign(position=range(len(targets)))})

    def add_outcomes(self, jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
        estimates = [
            (job.model.name, *it) for job, outcome in zip(jobs, outcomes, strict=True) for it in outcome.estimates
        ]
        self.add_tables({"parameters": pd.DataFrame(estimates, columns=["model", *Parameter._fields])})
        if failures := [outcome.failures for outcome in outcomes if len(outcome.failures)]:
            self.add_tables({"failed_origins": pd.concat(failures)})

    def add_calibration(self, model: Model, result: Calibration) -> None:
        own = {
            "parameters": pd.DataFrame(result.parameters, columns=Parameter._fields),
            "fitted": long_table(result.fitted).dropna(),
        }
        exhibits = [*((caption, None, table) for caption, table in result.tables.items()), *result.charts]
        if exhibits:
            own["exhibits"] = pd.concat(self._cells(*it) for it in exhibits)
        self.add_tables({name: rows.assign(model=model.name) for name, rows in own.items()})
        publisher = "Synthetic" if tables.is_synthetic(self.connection) else "rusmacro"
        described = [
            {
                **series._asdict(),
                "frequency": result.fitted[series.series_id].index.freqstr[0],
                "lag_days": max(self.data.plan.series[name].lag_days for name in series.inputs),
            }
            for series in result.unobserved
        ]
        if described:
            tables.describe_model_series(
                self.connection, pd.DataFrame(described).assign(publisher=publisher), model.name
            )

    def _cells(self, caption: str, unit: str | None, table: pd.DataFrame) -> pd.DataFrame:
        cells = table.rename(index=str).stack().rename_axis(["row_label", "column_label"]).rename("value").reset_index()
        return cells.assign(
            caption=caption, chart_unit=unit, position=CELLS_AN_EXHIBIT * next(self._exhibits) + cells.index
        )
