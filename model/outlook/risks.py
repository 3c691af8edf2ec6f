"""The probabilities of events, from the draws behind the outlook's bands.

A day keeps how far its draws lie from each figure, and knows of no event. So naming another event reruns nothing, and
a figure that a view moves takes its draws along, as it does its bands.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.assumptions import INFLATION_TARGET
from model.gap.dynamics import EARLIER_TARGET, TARGET_FROM

SPREADS = "spreads"
"""The name of the table of `Spread`s among the stage's. The warehouse does not keep it."""
_QUANTILES = 200
"""Each stands for half a per cent of the draws, and probabilities are shown in whole ones."""
_NEAR_THE_TARGET = 1.0
"""Points."""
_FIGURE = ["made_on", "indicator", "year"]
_COLUMNS = ["made_on", "published", "event", "year", "probability", "indicator", "above", "below", "past_frequency"]


class Event(NamedTuple):
    """A year's figure lies strictly between two limits, in the indicator's unit."""

    name: str
    indicator: str
    above: float = -np.inf
    below: float = np.inf
    is_from_the_target: bool = False
    """The limits are then distances from the year's inflation target."""

    def limits(self, years: np.ndarray, day: dt.date) -> tuple[np.ndarray, np.ndarray]:
        """The lower and the upper for each year, as they were understood on the day."""
        base = _inflation_targets(years, day) if self.is_from_the_target else np.zeros(len(years))
        return base + self.above, base + self.below


USUAL_EVENTS = (
    Event("gdp_falls", "gdp", below=0),
    Event("inflation_near_target", "cpi_dec_dec", -_NEAR_THE_TARGET, _NEAR_THE_TARGET, is_from_the_target=True),
    Event("inflation_above_target", "cpi_dec_dec", above=_NEAR_THE_TARGET, is_from_the_target=True),
)


class Spread(NamedTuple):
    """What one day's outlook knew of one figure."""

    made_on: dt.date
    indicator: str
    year: int
    departures: np.ndarray
    """Evenly spaced quantiles of its draws, less the figure."""
    past_years: np.ndarray
    past_outcomes: np.ndarray
    """Those of the indicator that were published by then."""


def spreads_of(
    day: dt.date,
    years: range,
    drawn: Mapping[str, np.ndarray],
    figures: Mapping[str, np.ndarray],
    outcomes: pd.DataFrame,
) -> Iterator[Spread]:
    """Of each figure that is drawn and not yet known. `outcomes` are by year and indicator."""
    for indicator, by_year in figures.items():
        past = outcomes[indicator].dropna()
        past_years, past_outcomes = past.index.to_numpy(), past.to_numpy()
        draws_apart = len(drawn[indicator]) // _QUANTILES
        quantiles = np.sort(drawn[indicator], axis=0)[draws_apart // 2 :: draws_apart]
        for year, departures in zip(years, (quantiles - by_year).T, strict=True):
            if year not in past.index and np.isfinite(departures).all():
                yield Spread(day, indicator, year, departures.astype(np.float32), past_years, past_outcomes)


def risk_table(outlook: pd.DataFrame, spreads: pd.DataFrame, events: Sequence[Event]) -> pd.DataFrame:
    """The rows of `outlook_risks`, from those of `outlook`. A figure with no band cannot miss, and has none."""
    uncertain = outlook[~outlook["is_actual"] & outlook["lower_80"].notna()]
    figures = uncertain.assign(made_on=pd.to_datetime(uncertain["made_on"]).dt.date).merge(spreads, on=_FIGURE)
    rows = []
    for event in events:
        for figure in figures[figures["indicator"] == event.indicator].itertuples():
            day = figure.made_on
            [above], [below] = event.limits(np.array([figure.year]), day)
            probability = _share_between(figure.value + figure.departures.astype(float), above, below)
            frequency = _share_between(figure.past_outcomes, *event.limits(figure.past_years, day))
            stated = (event.indicator, above, below)
            rows.append((day, figure.published, event.name, figure.year, probability, *stated, frequency))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table.assign(**{limit: table[limit].where(table[limit].abs() < np.inf) for limit in ("above", "below")})


def _inflation_targets(years: np.ndarray, day: dt.date) -> np.ndarray:
    """As in the gap model, a forecast from before the present target keeps the earlier one for all its years."""
    has_the_present_target = np.minimum(years, day.year) >= TARGET_FROM.year
    return np.where(has_the_present_target, INFLATION_TARGET, EARLIER_TARGET)


def _share_between(values: np.ndarray, above: np.ndarray | float, below: np.ndarray | float) -> float:
    is_between = (values > above) & (values < below)
    return float(is_between.mean()) if len(values) else np.nan
