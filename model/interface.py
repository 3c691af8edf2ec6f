"""The one interface through which the run calibrates and backtests every model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

import pandas as pd

from model.data import Data, completed, through
from model.scenario import Changes, Paths
from model.targets import Target

Conditioning = Literal["ex_ante", "conditional", "in_sample"]
FORECAST_FIT = "forecast"
"""The fit behind a model's latest forecast, on which its scenarios run."""


class Parameter(NamedTuple):
    name: str
    value: float
    meaning: str
    fit: str = ""
    """Which of the model's fits it belongs to, where it has several. Empty for its main calibration."""
    symbol: str = ""
    """Its name in the model's equations, where that is not `name`."""
    region: str = ""
    """For a parameter that is one region's own."""

    @classmethod
    def of_fit(cls, fit: str, symbol: str, value: float, meaning: str) -> "Parameter":
        return cls(f"{fit}.{symbol}" if fit else symbol, value, meaning, fit, symbol)


def table_of_rows(rows: Mapping[Any, Iterable[float]], columns: Sequence[str]) -> pd.DataFrame:
    """For `Calibration.tables`. It keeps a label that is a `Message`, which pandas would turn into plain text."""
    return pd.DataFrame([list(row) for row in rows.values()], pd.Index(list(rows), dtype=object), list(columns))


class Unobserved(NamedTuple):
    """A series that exists only as a model's estimate."""

    series_id: str
    title_en: str
    title_ru: str
    unit: str
    inputs: tuple[str, ...]
    note: str = ""
    is_input: bool = False
    """A proxy that the model is fed, not one of its results."""


class Needs(NamedTuple):
    """The series that a model reads, by id."""

    required: tuple[str, ...] = ()
    """Without one of these it is left out. Each must have a download."""
    optional: tuple[str, ...] = ()
    """Those that have no download, and that it can do without. It may read any other series that is there."""


class Chart(NamedTuple):
    title: str
    unit: str
    lines: pd.DataFrame
    """On periods or on whole numbers."""


class Solution(NamedTuple):
    """Every variable of a structural model on one path, and the kit's audit of it."""

    path: pd.DataFrame
    checks: pd.DataFrame


@dataclass
class Calibration:
    parameters: list[Parameter] = field(default_factory=list)
    fitted: dict[str, pd.Series] = field(default_factory=dict)
    unobserved: list[Unobserved] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Numbers for the model's section of the report, by caption. Rows and columns are labelled in words."""
    charts: list[Chart] = field(default_factory=list)
    """Beside those of the fitted series."""
    solutions: dict[str, Solution] = field(default_factory=dict)
    """By the name of the path, which for a fitted window is its span."""
    rows: dict[str, pd.DataFrame] = field(default_factory=dict)
    """For other tables of the warehouse, by their names."""


@dataclass(frozen=True)
class Request:
    """One origin of one backtest."""

    targets: tuple[Target, ...]
    origin: pd.Period
    periods: pd.PeriodIndex
    known: Data
    """What had been released on the day of the forecast."""
    conditioning: Conditioning = "ex_ante"
    hindsight: Data | None = None
    """All the data. Never given to an `ex_ante` forecast."""
    calibrated: Mapping[str, float] = field(default_factory=dict)
    """The parameters from all the data, if the run has them. Given only to an `in_sample` forecast."""
    is_latest: bool = False
    """The last origin, where a model that is recalibrated rarely should be recalibrated."""

    def history(self, target: Target) -> pd.Series:
        """With estimates for any quarters of the national accounts that are not published."""
        return through(completed(self.known, target.series_id), self.origin)


class Model:
    """A model calibrates, forecasts, or both.

    A backtest takes a fresh copy for each group of targets and visits the origins in order, so anything that
    `forecast` remembers, such as a warm start, comes from an earlier origin.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    description: ClassVar[str]
    conditionings: ClassVar[tuple[Conditioning, ...]] = ("ex_ante",)
    horizons: ClassVar[int] = 0
    """How far it forecasts, if not as far as the others."""
    is_simple_rule: ClassVar[bool] = False
    """A rule with nothing to estimate but a mean, against the best of which the others are judged."""
    sees_own_past_only: ClassVar[bool] = False
    """It is then judged against the rules that see no more, and the combination handicaps it."""
    is_last_resort: ClassVar[bool] = False
    """The combination takes it only where no other model forecasts."""
    is_nowcast: ClassVar[bool] = False
    """The combination takes it alone for a quarter of which it has seen a month."""
    is_given: ClassVar[bool] = False
    """Its paths are the other models' inputs, so the combination takes them as they are."""
    looks_far: ClassVar[bool] = False
    """It also forecasts to the end of the outlook. Those horizons are not scored. Of several, the first counts."""
    forecasts_every_region: ClassVar[bool] = False
    twin: ClassVar[str] = ""
    """The model with the same starting point, add-factors and trends, and no economics."""
    worth: ClassVar[str] = ""
    """In a sentence: what it adds, and what it should not be used for."""
    paper: ClassVar[str] = ""
    """The reference in full."""
    tabled_horizons: ClassVar[int] = 0
    """How many horizons its own table of errors shows in the report."""
    equations: ClassVar[str] = ""
    """For a model written in the kit, the module whose `system()` gives its equations."""
    levers: ClassVar[tuple[str, ...]] = ()
    """The exogenous paths that a scenario can change."""
    in_scenarios: ClassVar[str] = ""
    """What a reader of its scenarios must know: how the levers enter, and what stays put."""

    def needs(self) -> Needs:
        return Needs()

    def calibrate(self, data: Data) -> Calibration:
        return Calibration()

    def parts(self) -> list["Model"]:
        """What can be calibrated apart, and so side by side. The results are stored together."""
        return [self]

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        """The targets that this model forecasts, grouped into those of one frequency that it forecasts together."""
        return []

    def forecast(self, request: Request) -> pd.DataFrame:
        """Published values, seasonality included: a column for each target on `request.periods`."""
        raise NotImplementedError

    def last_origin(self, data: Data) -> pd.Period | None:
        """For a model whose inputs may end before its targets do. If that is earlier, the run reports a problem."""
        return None

    def carried_inputs(self) -> tuple[str, ...]:
        """Those that it carries on where they lag its targets, as `model.carrying` does. The run marks them."""
        return ()

    def project(self, data: Data, parameters: Mapping[str, float], changes: Sequence[Changes]) -> list[Paths]:
        """Paths from the last origin under each set of changes, on the parameters that a run stored."""
        raise NotImplementedError

    def last_solution(self) -> Solution | None:
        """Behind the latest forecast, for a structural model."""
        return None

    def last_estimates(self) -> list[Parameter]:
        """The parameters behind the latest forecast, for a model that estimates them only as it forecasts."""
        return []


class Traits(NamedTuple):
    """What a model declares to the combination, which knows no model by its name."""

    is_given: bool = False
    is_last_resort: bool = False
    is_nowcast: bool = False
    sees_own_past_only: bool = False

    @classmethod
    def of(cls, model: Model | type[Model]) -> "Traits":
        return cls(*(getattr(model, trait) for trait in cls._fields))
