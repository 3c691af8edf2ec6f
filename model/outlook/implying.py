"""What a scenario or a view implies: the shocks behind it, and the paths on which the structural models follow it."""

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.data import SEASONS
from model.gap.dynamics import OWN_SHOCKS
from model.gap.filtering import ENACTED, WILD_BEYOND
from model.outlook.extending import IN_LAW
from model.outlook.holding import public_consumption, still_while_known, usual_quarters_gdp
from model.outlook.moving import Moves
from model.outlook.naming import PUBLIC
from model.outlook.stored import Outlook
from model.scenario import Change

_LABELS = {
    "e_x": "Demand",
    "e_y": "Level of potential output",
    "e_n": "Passing output, as from the weather",
    "e_pi": "Costs",
    "e_cpi": "Passing prices",
    "e_i": "Policy",
    "e_z": "Demand for dollars",
    "e_o": "Oil price",
    "e_f": "Public spending",
}
_IN_PER_CENT = {
    "oil_price": "brent",
    "exchange_rate": "usd_rub_average",
    "consumer_prices": "cpi",
    "output": GDP.real,
    "wages": "wage",
}
_IN_POINTS = {"key_rate": "key_rate_average", **IN_LAW}
_SMALLEST_SHOCK, _SMALLEST_MOVE = 0.005, 1e-9


def implied_shocks(moves: Moves, sizes: np.ndarray) -> pd.DataFrame:
    """By quarter, in standard deviations of a calm quarter. A sector's own goes by the id of its series.

    A shock is improbable where it is wild in some quarter, or all its quarters together are.
    """
    impulses = _impulses(moves, sizes)
    deviations = {name: moves.dynamics.parameter(f"sd_{name}") for name in _LABELS}
    table = pd.DataFrame({label: impulses[name] / deviations[name] for name, label in _LABELS.items()})
    for shock, size in zip(moves.shocks, sizes, strict=True):
        if shock.name not in impulses:
            periods_a_quarter = SEASONS[shock.period.freqstr[0]] / SEASONS["Q"]
            is_its_quarter = table.index == shock.period.asfreq("Q")
            table[shock.name] = table.get(shock.name, 0) + size / np.sqrt(periods_a_quarter) * is_its_quarter

    rows = table.rename_axis(index="period", columns="shock").T.stack().rename("size").reset_index()
    rows = rows[rows["size"].abs() >= _SMALLEST_SHOCK]
    by_shock = rows.groupby("shock")["size"]
    is_wild_together = by_shock.transform("sum").abs() / np.sqrt(by_shock.transform("count")) > WILD_BEYOND
    is_improbable = is_wild_together | (rows["size"].abs() > WILD_BEYOND)
    first_days = pd.PeriodIndex(rows["period"], freq="Q").start_time
    return rows.assign(period=first_days, is_improbable=is_improbable).reset_index(drop=True)


def _impulses(moves: Moves, sizes: np.ndarray) -> pd.DataFrame:
    """The gap model's shocks by quarter, those that hold an input included."""
    [states] = moves.states(sizes[None])
    impact = pd.DataFrame(moves.law.impact, columns=moves.dynamics.model.exogenous)
    carried = np.vstack([np.zeros(states.shape[1]), states[:-1]]) @ moves.law.carried.T
    by_law = sum(np.outer(moves.held.given[name], impact.pop(name)) for name in ENACTED)
    impulses = pd.DataFrame(np.linalg.lstsq(impact, (states - carried - by_law).T)[0].T, moves.quarters, impact.columns)
    # What only keeps a published figure as it is says nothing of the view.
    for symbol, still in still_while_known(moves.baseline, moves.quarters).items():
        impulses.loc[still == 0, OWN_SHOCKS[symbol]] = 0
    return impulses


def implied_levers(outlook: Outlook, moves: Moves, sizes: np.ndarray, quarters: pd.PeriodIndex) -> dict[str, Change]:
    """In these quarters: per cent off the baseline, and for the key rate and taxes points."""
    baseline = moves.baseline
    changes = {}
    for lever, series_id in (_IN_PER_CENT | _IN_POINTS).items():
        if series_id in baseline.paths:
            before, after = (it.by_quarter(series_id)[quarters] for it in (baseline, outlook))
            is_rate = lever in _IN_POINTS
            change = after - before if is_rate else 100 * (after / before - 1)
            if lever == "key_rate" or (change.abs() > _SMALLEST_MOVE).any():
                changes[lever] = Change("points" if is_rate else "percent", tuple(change))
    [states] = moves.states(sizes[None])
    share_of_gdp = pd.Series(states[:, moves.dynamics.model.unknowns.index("f")], moves.quarters)[quarters]
    if (share_of_gdp.abs() > _SMALLEST_MOVE).any():
        per_cent = share_of_gdp * usual_quarters_gdp(baseline)[quarters] / public_consumption(baseline)[quarters]
        changes[PUBLIC] = Change("percent", tuple(per_cent))
    return changes
