"""A series of the user's own, forecast on the outlook's paths of its drivers, and moved when those move.

    series = Σ elasticity × driver + the rest

Each is in 100·log, or a rate in points. The rest has the season and the trend.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model import smoothing
from model.backtesting.backtest import forecast_day
from model.benchmarks.univariate import SAMPLE_START
from model.bridging import usable_history
from model.constants import stated
from model.data import SEASONS, MissingDataError, ModelError, completed, extended, seasons_of, since
from model.interface import Model, Parameter, Request
from model.outlook.extending import RATES, Paths, continued
from model.outlook.stored import Outlook
from model.targets import Target
from rusmacro.common.messages import Message
from rusmacro.common.robust import robust_regression

PATHS_AHEAD = "paths_ahead"
"""The name of the table of `PathAhead`s among the stage's. The warehouse does not keep it."""
_DEGREES_OF_FREEDOM = stated("error_degrees_of_freedom")
_FEWEST_CHANGES_A_COEFFICIENT = 3
_NO_VARIATION = 1e-9


class PathAhead(NamedTuple):
    """One series in one day's outlook, from its last known period. It is plain, since a job's key is made from it."""

    made_on: dt.date
    series_id: str
    first: pd.Period
    levels: tuple[float, ...]

    def as_series(self) -> pd.Series:
        return pd.Series(self.levels, pd.period_range(self.first, periods=len(self.levels)))


def paths_ahead(day: dt.date, paths: Paths, ends: Mapping[str, pd.Period]) -> Iterator[PathAhead]:
    for series_id, end in ends.items():
        ahead = since(paths[series_id], end)
        if len(ahead):
            yield PathAhead(day, series_id, ahead.index[0], tuple(ahead.tolist()))


class OnDrivers(Model):
    """A run backtests it after the outlook, and gives it the drivers' paths of every day."""

    name = "on_drivers"
    title = "On its drivers"
    description = (
        "An own series follows the outlook's paths of the drivers that the settings name, by elasticities estimated at "
        "each origin. What they leave unexplained keeps its usual season and growth."
    )
    in_scenarios = "Each own series moves with its drivers by its estimated elasticities, and moves nothing else."
    is_given = True
    outlook: tuple[PathAhead, ...] = ()
    """The oldest first."""
    _estimates: tuple[Parameter, ...] = ()

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        return [(target,) for target in targets if target.drivers]

    def forecast(self, request: Request) -> pd.DataFrame:
        (target,) = request.targets
        self._estimates = ()
        if missing := [name for name in target.drivers if extended(request.known, name) not in request.known]:
            raise MissingDataError.of(missing)
        history = request.history(target)
        history = _in_model_units(usable_history(history[history.index.year >= SAMPLE_START], target), target.is_rate)
        known = {name: completed(request.known, name) for name in target.drivers}
        elasticities = _elasticities(history, _on_periods(known, history.index))

        paths = {name: self._with_the_outlook(name, past, request) for name, past in known.items()}
        explained = _on_periods(paths, history.index.append(request.periods)) @ elasticities
        rest = (history - explained[history.index]).dropna()
        ahead = explained[request.periods] + _carried_on(rest, request.periods)
        self._estimates = tuple(_parameter(target, driver, size) for driver, size in elasticities.items())
        return (ahead if target.is_rate else np.exp(ahead / 100)).to_frame(target.series_id)

    def last_estimates(self) -> list[Parameter]:
        return list(self._estimates)

    def _with_the_outlook(self, driver: str, past: pd.Series, request: Request) -> pd.Series:
        """What is known of the driver, and then its changes in the last outlook that was made by the forecast's day."""
        made = [path for path in self.outlook if path.series_id == driver]
        if not request.is_latest:
            day = forecast_day(request.known, request.targets, request.origin)
            # The newest outlook sees all the data, whatever its day.
            newest = max((path.made_on for path in made), default=day)
            made = [path for path in made if path.made_on <= day and path.made_on < newest]
        if not made:
            raise ModelError(Message("no_outlook_of_driver", driver=driver))
        if made[-1].first > past.index[-1]:
            raise ModelError(Message("driver_ended", driver=driver, period=past.index[-1]))
        path = continued(past, made[-1].as_series(), is_rate=driver in RATES)
        return _beyond_the_outlook(path, request.periods[-1], is_rate=driver in RATES)


def departures(
    periods: pd.PeriodIndex, elasticities: Mapping[str, float], before: Outlook, after: Outlook
) -> pd.Series:
    """How far a series moves in its periods ahead, in 100·log or points, when the outlook does.

    Its last known period cannot move, so a driver counts by what it gains after that. Past the outlook's end the
    departure stays as it is.
    """
    from_the_origin = periods.insert(0, periods[0] - 1)
    was, becomes = (
        _on_periods({driver: outlook.paths[driver] for driver in elasticities}, from_the_origin)
        for outlook in (before, after)
    )
    moves = (becomes - was).ffill().fillna(0) @ pd.Series(elasticities)
    return moves[periods] - moves.iloc[0]


def moved_path(
    forecast: pd.Series, elasticities: Mapping[str, float], before: Outlook, after: Outlook, *, is_rate: bool
) -> pd.Series:
    """A series' forecast on the outlook `before`, as it is on the one `after`. `elasticities` are by driver."""
    moves = departures(forecast.index, elasticities, before, after)
    return forecast + moves if is_rate else forecast * np.exp(moves / 100)


def _in_model_units(values: pd.Series, is_rate: bool) -> pd.Series:
    """A period that is not positive has no log, and takes the line between its neighbours."""
    if is_rate:
        return values
    return 100 * np.log(values.where(values > 0)).interpolate(limit_area="inside")


def _on_periods(paths: Paths, periods: pd.PeriodIndex) -> pd.DataFrame:
    """Each driver in the model's units. A longer period takes the mean of its parts, and a shorter one its whole."""
    columns = {}
    for driver, path in paths.items():
        parts = seasons_of(path) // SEASONS[periods.freqstr[0]]
        if parts > 1:
            path = path.groupby(path.index.asfreq(periods.freq)).sum(min_count=parts) / parts
        values = _in_model_units(path, is_rate=driver in RATES)
        columns[driver] = values.reindex(periods.asfreq(values.index.freq)).to_numpy()
    return pd.DataFrame(columns, periods)


def _elasticities(history: pd.Series, drivers: pd.DataFrame) -> pd.Series:
    """By driver, from a robust regression of changes on the year, which have no season.

    The prior is that a driver does nothing. It is wide enough for any one of them to explain the whole series.
    """
    year = seasons_of(history)
    changes = drivers.assign(own=history).diff(year).dropna()
    coefficients = 1 + len(drivers.columns)
    fewest = max(smoothing.FEWEST_YEARS * year, _FEWEST_CHANGES_A_COEFFICIENT * coefficients)
    if len(changes) < fewest:
        raise ModelError(Message("too_short_for_drivers", fewest=fewest, held=len(changes)))
    own = changes.pop("own")
    deviations = changes.std().where(lambda it: it > _NO_VARIATION, np.inf)
    standardised = (changes - changes.mean()) / deviations
    _, *sizes = robust_regression(
        np.column_stack([np.ones(len(own)), standardised]),
        (own - own.median()).to_numpy(),
        prior=np.zeros(coefficients),
        prior_spread=np.full(coefficients, max(own.std(), _NO_VARIATION)),
        degrees_of_freedom=_DEGREES_OF_FREEDOM,
    )
    return pd.Series(sizes, drivers.columns) / deviations


def _carried_on(rest: pd.Series, periods: pd.PeriodIndex) -> pd.Series:
    """From its smoothed level, by the mean change of each month or quarter in the last years."""
    year = seasons_of(rest)
    every_period = pd.period_range(rest.index[0], periods[-1])
    changes = rest.reindex(every_period).diff().dropna().tail(smoothing.USUAL_YEARS * year)
    usual_by_season = changes.groupby(changes.index.asi8 % year).mean()
    usual_changes = usual_by_season.reindex(every_period.asi8 % year, fill_value=0)
    season_and_trend = usual_changes.cumsum().set_axis(every_period)
    adjusted = (rest - season_and_trend[rest.index]).tail(smoothing.USUAL_YEARS * year + 1)
    level = smoothing.levels(adjusted.to_numpy(), may_trim=True)[-1]
    return level + season_and_trend[periods]


def _beyond_the_outlook(path: pd.Series, last: pd.Period, is_rate: bool) -> pd.Series:
    """A rate repeats its last year, and anything else goes on at its last growth on the year."""
    year = seasons_of(path)
    later = pd.period_range(path.index[-1] + 1, last.asfreq(path.index.freq, "end"))
    levels = path.tolist()
    for _ in later:
        growth = 1 if is_rate else levels[-1] / levels[-1 - year]
        levels.append(levels[-year] * growth)
    return pd.Series(levels, path.index.append(later))


def _parameter(target: Target, driver: str, size: float) -> Parameter:
    meaning = Message(
        "elasticity_to_driver",
        series=target.series_id,
        unit=Message("in_own_units" if target.is_rate else "in_per_cent"),
        driver=driver,
        step=Message("by_one_unit" if driver in RATES else "by_one_per_cent"),
    )
    return Parameter(f"{target.series_id}_to_{driver}", size, meaning, fit=target.series_id, symbol=driver)
