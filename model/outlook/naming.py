"""What the name in a row of a view stands for: an input of the outlook, or a figure that is read off its paths."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.accounts import ACCOUNTS_BY_ITEM, GDP
from model.data import SEASONS
from model.outlook.extending import IN_LAW, SERIES
from model.outlook.identities import BUDGET
from model.outlook.stored import Outlook
from model.outlook.years import INDICATORS, Years, growth_at_the_end, growth_of_total
from model.view import Statement, ViewError

PUBLIC = "government_consumption"
"""The lever of public consumption, in current prices."""
SERIES_OF_LEVER = {"oil_price": "brent", "exchange_rate": "usd_rub_average", "key_rate": "key_rate_average", **IN_LAW}
OUTLOOK_LEVERS = (*SERIES_OF_LEVER, PUBLIC)
MOVERS = {
    "key_rate": ("e_i",),
    "exchange_rate": ("e_z",),
    "oil_price": ("e_o",),
    PUBLIC: ("e_f",),
    "demand": ("e_x",),
    "supply": ("e_y", "e_n"),
    "costs": ("e_pi", "e_cpi"),
}
"""What `by` may name, each with its shocks in `model.gap.equations`."""
_LEVER_OF = {lever: lever for lever in OUTLOOK_LEVERS} | {"brent": "oil_price", "usd_rub": "exchange_rate"}
_MEAN_OF_LEVER = {"oil_price": "brent_average", "exchange_rate": "usd_rub_average", "key_rate": "key_rate_average"}
# By name: the series, the months over which it grows, and what no growth is written as.
_GROWTH = {
    "inflation": ("cpi", 12, 0),
    "cpi_mom": ("cpi", 1, 100),
    "cpi_yoy": ("cpi", 12, 100),
    "industrial_output_mom": ("industrial_output", 1, 100),
    "industrial_output_yoy": ("industrial_output", 12, 100),
    **{item: (account.real, 12, 0) for item, account in ACCOUNTS_BY_ITEM.items()},
    **{f"{item}_volume_yoy": (account.real, 12, 100) for item, account in ACCOUNTS_BY_ITEM.items()},
}
_FLOWS = (*BUDGET.series, "goods_exports_usd", "goods_imports_usd")
_STOCKS = ("m2", "loans_firms_rub", "loans_households_rub")
NAMES = tuple(dict.fromkeys((*INDICATORS, *_LEVER_OF, *_GROWTH, *SERIES)))


class Figure(NamedTuple):
    """A number of the outlook."""

    series: tuple[str, ...]
    """Those that it is read from."""
    read: Callable[[Mapping[str, Years]], np.ndarray]
    """From their paths, which may have leading axes."""
    lever: str = ""
    """The input whose mean it is, if any."""
    since: pd.Period | None = None
    """For growth, the first month after its base. An earlier shock would meet it by moving the base."""


def lever_of(statement: Statement) -> str | None:
    """The input that the row sets outright. A year of oil, the rouble or the key rate is a mean, and sets no month."""
    lever = _LEVER_OF.get(statement.series)
    return lever if _frequency(statement) != "Y" or lever in IN_LAW else None


def figure_of(statement: Statement, outlook: Outlook) -> Figure:
    name = statement.series
    if name not in NAMES:
        close = get_close_matches(name, NAMES)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise ViewError(f"{statement}: the outlook has no indicator, series or input {name!r}{hint}")
    if statement.by and statement.by not in MOVERS:
        raise ViewError(f"{statement}: `by` must be one of {', '.join(MOVERS)}, not {statement.by!r}")
    figure = _of_a_year(statement, outlook.years) if _frequency(statement) == "Y" else _of_months(statement, outlook)
    if missing := [series_id for series_id in figure.series if series_id not in outlook.paths]:
        raise ViewError(f"{statement}: the outlook has no baseline for {', '.join(missing)}")
    return figure


def _frequency(statement: Statement) -> str:
    return str(statement.period.freqstr[0])


def _of_a_year(statement: Statement, years: range) -> Figure:
    name, place = statement.series, statement.period.year - years[0]
    if name in IN_LAW:
        return Figure((IN_LAW[name],), lambda paths: paths[IN_LAW[name]][..., place, :].mean(axis=-1), name)
    name = {"inflation": "cpi_dec_dec"}.get(name, _MEAN_OF_LEVER.get(_LEVER_OF.get(name, ""), name))
    if name not in INDICATORS:
        raise ViewError(f"{statement}: {name} takes a quarter or a month; a year goes with {', '.join(INDICATORS)}")
    indicator = INDICATORS[name]

    def read(paths: Mapping[str, Years]) -> np.ndarray:
        return indicator.make(*(paths[series_id] for series_id in indicator.series))[..., place]

    lever = next((lever for lever, mean in _MEAN_OF_LEVER.items() if mean == name), "")
    is_growth = indicator.make in (growth_of_total, growth_at_the_end)
    return Figure(indicator.series, read, lever, since=statement.period.asfreq("M", "start") if is_growth else None)


def _of_months(statement: Statement, outlook: Outlook) -> Figure:
    name, period = statement.series, statement.period
    lever = _LEVER_OF.get(name) or next((it for it, series_id in SERIES_OF_LEVER.items() if series_id == name), "")
    if lever == PUBLIC:
        volume, price, _ = ACCOUNTS_BY_ITEM[PUBLIC].series
        level_of_volume, level_of_price = (_level(statement, it, period, outlook) for it in (volume, price))
        return Figure((volume, price, GDP.nominal), lambda it: level_of_volume(it) * level_of_price(it) / 100, lever)
    if name in _GROWTH:
        series_id, months, no_growth = _GROWTH[name]
        if months == 1 and _frequency(statement) != "M":
            raise ViewError(f"{statement}: {name} takes a month")
        # Inflation is quoted at the end of a quarter.
        period = period.asfreq("M", "end") if name == "inflation" else period
        earlier = period - months * SEASONS[period.freqstr[0]] // 12
        now, before = (_level(statement, series_id, it, outlook) for it in (period, earlier))
        if statement.kind == "level" and statement.value < no_growth / 2:
            raise ViewError(f"{statement}: {name} is an index, in which a rise of 1.2% is 101.2")

        def growth(paths: Mapping[str, Years]) -> np.ndarray:
            return 100 * (now(paths) / before(paths) - 1) + no_growth

        return Figure((series_id,), growth, since=earlier.asfreq("M", "end") + 1)
    series_id = SERIES_OF_LEVER.get(lever, name)
    if series_id not in (*SERIES, *IN_LAW.values()):
        raise ViewError(f"{statement}: {name} is a figure of a year")
    return Figure((series_id,), _level(statement, series_id, period, outlook), lever)


def _level(
    statement: Statement, series_id: str, period: pd.Period, outlook: Outlook
) -> Callable[[Mapping[str, Years]], np.ndarray]:
    """A quarter of a monthly series is the sum of a flow, the end of a stock, and otherwise the mean."""
    if series_id not in outlook.paths:
        raise ViewError(f"{statement}: the outlook has no baseline for {series_id}")
    a_year = SEASONS[outlook.paths[series_id].index.freqstr[0]]
    length = a_year // SEASONS[period.freqstr[0]]
    if not length:
        raise ViewError(f"{statement}: {statement.series} is quarterly, and takes no month")
    first = (period.ordinal % SEASONS[period.freqstr[0]]) * length

    def read(paths: Mapping[str, Years]) -> np.ndarray:
        values = paths[series_id][..., period.year - outlook.years[0], first : first + length]
        if series_id in _STOCKS:
            return values[..., -1]
        return np.asarray(values.sum(axis=-1) if series_id in _FLOWS else values.mean(axis=-1))

    return read
