"""What the benchmarks share: one series at a time, in 100·log or, for a rate, in levels."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.bridging import usable_history
from model.data import ModelError, seasons_of, since
from model.interface import Model, Parameter, Request
from model.targets import Target
from rusmacro.common.messages import Message

# The 1990s were another economy, with prices that doubled in months.
SAMPLE_START = 2000
_FIRST_MONTH = pd.Period(year=SAMPLE_START, month=1, freq="M")


def _logs(history: pd.Series) -> pd.Series:
    """Refunds can make a month's tax negative. Such a month has no log, and takes the line between its neighbours."""
    if history.empty:
        return history
    values = history.to_numpy()
    if values[-1] <= 0:
        raise ModelError("the value at the origin is not positive")
    places = np.arange(len(values))
    is_positive = values > 0
    logs = 100 * np.log(values[is_positive])
    return pd.Series(np.interp(places, places[is_positive], logs), history.index)


class Univariate(Model):
    sees_own_past_only = True
    fewest_years = 0
    """The history that it needs, beyond one period."""
    series: Sequence[str] = ()
    """The ids that it forecasts, if not all."""
    estimates: dict[str, float] = {}  # noqa: RUF012  For a subclass whose own __init__ does not call this one's.
    _series_id = ""
    _region = ""

    def __init__(self) -> None:
        self.estimates = {}
        self._series_id = ""

    def groups(self, targets: Sequence[Target]) -> list[tuple[Target, ...]]:
        own = [self.series] if isinstance(self.series, str) else self.series
        return [(target,) for target in targets if not own or target.series_id in own]

    def forecast(self, request: Request) -> pd.DataFrame:
        (target,) = request.targets
        self._series_id, self._region = target.series_id, target.region
        history = request.history(target)
        history = usable_history(since(history, _FIRST_MONTH.asfreq(history.index.freq)), target)
        usable = history if target.is_rate else _logs(history)
        if len(usable) <= self.fewest_years * seasons_of(history):
            raise ModelError(Message("too_short", count=self.fewest_years * seasons_of(history)))
        path = np.asarray(self.extend(usable, len(request.periods), target.is_rate), float)
        return pd.Series(path if target.is_rate else np.exp(path / 100), request.periods).to_frame(target.series_id)

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        """The next values of `history`, which is in 100·log unless it is a rate."""
        raise NotImplementedError

    def last_estimates(self) -> list[Parameter]:
        meaning = "Estimated at the last origin"
        estimates = [Parameter.of_fit(self._series_id, name, value, meaning) for name, value in self.estimates.items()]
        return [estimate._replace(region=self._region) for estimate in estimates]
