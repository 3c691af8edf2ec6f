"""The inputs of the default form: the longer table, and their paths after each origin.

`model.bank.inputs` gives the symbols that all forms share, and their units.
"""

import numpy as np
import pandas as pd

from model.assumptions import assumed
from model.bank.fitting import FITTED_MONTHS, ROBUST_BEYOND, SHRINKAGE
from model.bank.inputs import bank_table
from model.bank.names import INSTRUMENTS
from model.bank.paths import actual_inputs, foreseen_inputs, passed_on
from model.data import Data, remembered
from model.kit.compiling import compiled
from model.kit.fitting.calibration import Problem
from model.kit.solving.sample import Sample
from rusmacro.common.robust import MEDIAN_TO_DEVIATION

EQUATIONS = "model.bank.markets.equations"
RECENT_MONTHS, LASTING_MONTHS = 3, 24
"""The half-lives of the two means of a stock's growth."""
RECENT_KEPT_A_MONTH = 0.93
"""Recent growth fades to this share of itself with each month ahead. Lasting growth does not fade."""
NO_ECONOMICS = {"theta": 0.0, **{f"{response}_{it.tag}": 0.0 for response in ("a", "e") for it in INSTRUMENTS}}
"""The banks have no say (theta) and no response to margins (a), and their clients none to rates or the rouble (e)."""
# A month is wild beyond so many standard deviations from the median. The two are taken over these many months.
_WILD_BEYOND, _MEDIAN_MONTHS, _DEVIATION_MONTHS = 2, 24, 36


@remembered
def market_table(data: Data, last: pd.Period | None = None) -> pd.DataFrame:
    """The bank's table from the first month of the eight stocks, with what this form needs besides."""
    table = bank_table(data, from_the_stocks_start=True, last=last)
    rouble_deposits = table["Sa"] + table["Sh"]
    dollar_liabilities = table["vSa"] + table["vSh"] + table["vSf"]
    columns = {
        # Liquid funds as a share of what is owed in their currency.
        "l_a": table["A"] / rouble_deposits,
        "l_v": table["vA"] / dollar_liabilities,
        # The month's fall in the rouble, in logs.
        "fall": np.log(table["w"]).diff().fillna(0),
        # The key rate's mean of the last year, in per cent. How far it is above that is set for each origin.
        "usual_rate": table["key_rate"].rolling(12, min_periods=1).mean(),
        "tight": 0.0,
    }
    growth = _tamed(_growth_without_season(table))
    recent = growth.ewm(halflife=RECENT_MONTHS).mean().fillna(0)
    lasting = growth.ewm(halflife=LASTING_MONTHS).mean().fillna(0)
    columns |= {it.recent_growth: recent[it.stock] for it in INSTRUMENTS}
    columns |= {it.lasting_growth: lasting[it.stock] for it in INSTRUMENTS}
    return pd.concat([table, pd.DataFrame(columns)], axis=1)


def _growth_without_season(table: pd.DataFrame) -> pd.DataFrame:
    """Of each of the eight stocks, in logs a month."""
    stocks = table[[it.stock for it in INSTRUMENTS]]
    seasons = table[[it.season for it in INSTRUMENTS]]
    return np.log(stocks).diff() - seasons.to_numpy()


def _tamed(growth: pd.DataFrame) -> pd.DataFrame:
    """With each wild month cut back to the edge of the usual range, as the months up to it give that range."""
    middle = growth.rolling(_MEDIAN_MONTHS, min_periods=1).median()
    median_distance = (growth - middle).abs().rolling(_DEVIATION_MONTHS, min_periods=1).median()
    reach = _WILD_BEYOND * MEDIAN_TO_DEVIATION * median_distance
    return growth.clip(middle - reach, middle + reach)


def as_it_turned_out(table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> Sample:
    """With the actual rates, rouble and other items after each origin."""
    return _with_signals(actual_inputs(table, steps, origins))


def as_assumed(table: pd.DataFrame, steps: int, data: Data, changed: dict[str, np.ndarray] | None = None) -> Sample:
    """From the table's last month. `changed` has other paths of `key_rate`, `w` or `n_s`."""
    sample = foreseen_inputs(table, steps, table.index[-1:]).held(["l_a", "l_v"])
    paths = assumed_paths(table, steps, data) | (changed or {})
    for rate, added in passed_on(sample, paths["key_rate"], data).items():
        paths[rate] = sample.paths[rate][:, 0] + added
    dollar_from_the_origin = np.concatenate([sample.initial["w"], paths["w"]])
    paths["fall"] = np.diff(np.log(dollar_from_the_origin))
    return _with_signals(sample.with_paths({name: path[:, None] for name, path in paths.items()}))


def assumed_paths(table: pd.DataFrame, steps: int, data: Data) -> dict[str, np.ndarray]:
    """For the months after the table: the outlook's key rate and rouble, and the last reserve ratio."""
    origin = table.index[-1]
    given = assumed(data, origin + steps)[origin + 1 :]
    return {
        "key_rate": given["key_rate_average"].to_numpy(),
        "w": given["usd_rub"].to_numpy(),
        "n_s": np.full(steps, table["n_s"].iloc[-1]),
    }


def _with_signals(sample: Sample) -> Sample:
    """Recent and lasting growth as each origin knew them, and the key rate's excess over its mean to the origin."""
    kept = RECENT_KEPT_A_MONTH ** np.arange(sample.steps)[:, None]
    paths = {it.recent_growth: sample.initial[it.recent_growth] * kept for it in INSTRUMENTS}
    # As a share a year, so a point is 0.01.
    paths["tight"] = (sample.paths["key_rate"] - sample.initial["usual_rate"]) / 100
    return sample.with_paths(paths).held(it.lasting_growth for it in INSTRUMENTS)


def market_problem(table: pd.DataFrame, plain: bool = False) -> Problem:
    """The fit to the eight stocks' errors, on actual inputs.

    A `plain` one is the benchmark with no economics: each stock follows only its own season and past growth.
    """
    # The first year gives the signals, and the last month has no outcome.
    origins = table.index[12:-1]
    return Problem(
        compiled(EQUATIONS),
        as_it_turned_out(table, FITTED_MONTHS, origins),
        weights={it.stock: 1.0 for it in INSTRUMENTS},
        fixed=NO_ECONOMICS if plain else {},
        shrinkage=SHRINKAGE,
        robust_beyond=ROBUST_BEYOND,
        tolerance=1e-4,
    )
