"""The outlook made to meet a view: its inputs are held, and its other figures reached by the smallest shocks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from model.accounts import GDP
from model.gap.sectors import EQUATIONS
from model.outlook.extending import IN_LAW
from model.outlook.holding import as_statements, held
from model.outlook.identities import BALANCE
from model.outlook.implying import implied_levers, implied_shocks
from model.outlook.moving import Moves, Shock
from model.outlook.naming import MOVERS, OUTLOOK_LEVERS, Figure, figure_of, lever_of
from model.outlook.spreading import PARTS_OF
from model.outlook.stored import Outlook
from model.outlook.years import by_years
from model.scenario import Changes
from model.view import Statement, View, ViewError

JUDGEMENT_COLUMNS = ["series", "period", "value", "model_value", "author", "why"]
_USUAL_MOVERS = ("demand", "supply", "costs")
"""Oil, the rouble and policy get no shocks unless a row asks, though the last two answer the rest."""
_EXACT = 1e-7
"""A figure is met within this share of itself, or of 1 if it is smaller."""
_NUDGE, _NO_EFFECT = 1e-4, 1e-8
_QUICK_STEPS, _MOST_TRIALS = 10, 30
_LARGEST_RATE, _FAR_OFF = 50, 10
"""A figure above the first is a level, and so many times off it is a slip."""
_NO_CHANGES = Changes()


class Met(NamedTuple):
    outlook: Outlook
    for_models: Changes
    """All that it moves, for the structural models."""
    judgements: pd.DataFrame
    """Each row of the view, beside the model's own figure."""
    shocks: pd.DataFrame
    """Those that it implies, by quarter and in standard deviations."""
    passed: View = ()
    """The rows of a standing view whose periods are now known."""


class _Row(NamedTuple):
    statement: Statement
    figure: Figure
    model_value: float

    @property
    def wanted(self) -> float:
        return float(self.statement.applied(self.model_value))

    def as_judgement(self) -> tuple[object, ...]:
        """In the order of `JUDGEMENT_COLUMNS`."""
        said = self.statement
        return said.series, str(said.period), self.wanted, self.model_value, said.author, said.why


def meet(
    baseline: Outlook,
    parameters: Mapping[str, float],
    view: View,
    changes: Changes = _NO_CHANGES,
    standing: bool = False,
) -> Met:
    """`changes` are counted in quarters. A `standing` view was accepted earlier, so its rows may have passed since."""
    rows, passed = _open_rows(baseline, view, standing)
    counted = list(as_statements(changes.only(OUTLOOK_LEVERS), baseline.open_quarters))
    for statement in counted:
        figure_of(statement, baseline)
    inputs = [row.statement for row in rows if lever_of(row.statement)]
    targets = [row for row in rows if not lever_of(row.statement)]
    is_rate_needed = any("e_i" in _shocks_for(row) for row in targets)
    holds = held(baseline, [*counted, *inputs], baseline.unknown_quarters, is_rate_needed)

    moves = Moves(baseline, parameters, holds, list(_possible_shocks(baseline, targets)))
    sizes = _smallest_shocks(moves, targets) if targets else np.zeros(0)
    # The search for a view that cannot be met may end far out.
    with np.errstate(over="ignore"):
        outlook = moves.outlook(sizes)
    _refuse_the_unmet(targets, outlook, inputs)

    quarters = baseline.open_quarters if changes.by_lever else baseline.unknown_quarters
    for_models = Changes(changes.by_lever | implied_levers(outlook, moves, sizes, quarters), start=quarters[0])
    table = pd.DataFrame([row.as_judgement() for row in rows], columns=JUDGEMENT_COLUMNS)
    return Met(outlook, for_models, table, implied_shocks(moves, sizes), tuple(passed))


def _open_rows(baseline: Outlook, view: View, standing: bool) -> tuple[list[_Row], list[Statement]]:
    """Those that can still be met, and those that have passed. One that has must agree with what was published."""
    rows, passed = [], []
    first_year, last_year = baseline.years[1], baseline.years[-1]
    for statement in view:
        figure = figure_of(statement, baseline)
        if lever_of(statement) and statement.by not in ("", figure.lever):
            raise ViewError(f"{statement}: an input is set outright, so leave `by` empty")
        if statement.period.year > last_year:
            if not statement.may_lapse:
                raise ViewError(f"{statement}: the outlook ends with {last_year}")
            continue
        if statement.period.year < first_year:
            if not (standing or statement.may_lapse):
                raise ViewError(f"{statement}: that period has passed, and the outlook begins with {first_year}")
            passed.append(statement)
            continue
        row = _Row(statement, figure, _read(figure, baseline))
        if not np.isfinite(row.model_value):
            raise ViewError(f"{statement}: the outlook has no such figure")
        if _is_in_another_unit(row):
            raise ViewError(
                f"{statement} is out of all proportion to the model's {row.model_value:,.6g}; check its unit"
            )
        if not _is_known(row, baseline):
            rows.append(row)
        elif standing or statement.may_lapse or abs(row.wanted - row.model_value) <= _rounding(statement.value):
            passed.append(statement)
        else:
            raise ViewError(f"{statement} contradicts the published figure, {row.model_value:,.6g}")
    return rows, passed


def _is_in_another_unit(row: _Row) -> bool:
    """As growth that is given for a level. A balance may be of any size."""
    is_a_level = row.model_value > _LARGEST_RATE and not {BALANCE, "goods_imports_usd"} & set(row.figure.series)
    return is_a_level and row.wanted > 0 and not 1 / _FAR_OFF < row.wanted / row.model_value < _FAR_OFF


def _read(figure: Figure, outlook: Outlook) -> float:
    return float(figure.read({name: by_years(outlook.paths[name], outlook.years) for name in figure.series}))


def _is_known(row: _Row, baseline: Outlook) -> bool:
    parts = [part for series_id in row.figure.series for part in PARTS_OF.get(series_id, (series_id,))]
    ends = [baseline.ends.get(series_id, baseline.law_known_to) for series_id in parts]
    return all(row.statement.period.end_time <= end.end_time for end in ends)


def _rounding(value: float) -> float:
    """Half of its last digit, and for a whole number half of a tenth."""
    decimals = next((count for count in range(1, 6) if round(value, count) == value), 6)
    return float(10**-decimals / 2)


def _shocks_for(row: _Row) -> set[str]:
    """With no `by`, an input's mean is met by its own shocks, and anything else by the economy's and its sector's."""
    if mover := row.statement.by or row.figure.lever:
        return set(MOVERS.get(mover, ()))
    sectors = {part for series_id in row.figure.series for part in PARTS_OF.get(series_id, (series_id,))}
    return {shock for mover in _USUAL_MOVERS for shock in MOVERS[mover]} | (sectors & EQUATIONS.keys()) - {GDP.real}


def _may_meet(row: _Row, shocks: Sequence[Shock]) -> list[bool]:
    """What `by` names may start at once, since policy works with a delay."""
    names, since = _shocks_for(row), None if row.statement.by else row.figure.since
    return [it.name in names and (since is None or it.period.start_time >= since.start_time) for it in shocks]


def _possible_shocks(baseline: Outlook, rows: Sequence[_Row]) -> Iterator[Shock]:
    last = baseline.unknown_quarters[-1]
    for name in sorted(set().union(*map(_shocks_for, rows))):
        end = baseline.ends.get("cpi" if name == "e_cpi" else name)
        periods = baseline.unknown_quarters if end is None else pd.period_range(end + 1, last.asfreq(end.freq, "end"))
        yield from (Shock(name, period) for period in periods)


def _smallest_shocks(moves: Moves, rows: Sequence[_Row]) -> np.ndarray:
    """In standard deviations. Each row calls on its own shocks in proportion to their effect on it, which is the least.

    How far each row must go is then found on the whole outlook, which is not quite linear.
    """
    count = len(moves.shocks)
    nudged = moves.paths(_NUDGE * np.eye(count + 1, count, k=-1), {name for row in rows for name in row.figure.series})
    scales = np.array([max(abs(row.wanted), 1) for row in rows])
    figures = np.array([row.figure.read(nudged) for row in rows]) / scales[:, None]
    effects = (figures[:, 1:] - figures[:, :1]) / _NUDGE
    effects[np.abs(effects) < _NO_EFFECT] = 0
    is_allowed = np.array([_may_meet(row, moves.shocks) for row in rows], dtype=bool)
    directions = (effects * is_allowed).T
    sizes_for_a_unit = directions @ np.linalg.pinv(effects @ directions, rcond=_NO_EFFECT)
    wanted = np.array([row.wanted for row in rows]) / scales
    # Of rows that say the same thing, only their mean can be met. The others are met all the same.
    reachable = effects @ sizes_for_a_unit

    def shortfalls(units: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            outlook = moves.outlook(sizes_for_a_unit @ units)
            reached = np.array([_read(row.figure, outlook) for row in rows]) / scales
        return np.asarray(reachable @ np.nan_to_num(reached - wanted, nan=1e6) + units - reachable @ units)

    start = reachable @ (wanted - figures[:, 0])
    return np.asarray(sizes_for_a_unit @ _root(shortfalls, start))


def _root(shortfalls: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> np.ndarray:
    """A unit closes about one of shortfall, so a few of Broyden's steps mostly do. If not, the slopes are measured."""
    quick = {"fatol": _EXACT / 10, "maxiter": _QUICK_STEPS, "line_search": None, "jac_options": {"alpha": -1}}
    with np.errstate(all="ignore"), suppress(ValueError):
        if (found := scipy.optimize.root(shortfalls, start, method="broyden1", options=quick)).success:
            return np.asarray(found.x)
    careful = {"xtol": _EXACT**2, "maxfev": len(start) + _MOST_TRIALS}
    return np.asarray(scipy.optimize.root(shortfalls, start, options=careful).x)


def _refuse_the_unmet(rows: Sequence[_Row], outlook: Outlook, inputs: Sequence[Statement]) -> None:
    unmet = [
        row for row in rows if not abs(_read(row.figure, outlook) - row.wanted) <= _EXACT * max(abs(row.wanted), 1)
    ]
    if not unmet:
        return
    # A row that holds an input leaves nothing of it to move.
    levers = {row.statement.by or row.figure.lever for row in unmet} - IN_LAW.keys()
    last_year = max(row.statement.period.year for row in unmet)
    in_the_way = [it for it in inputs if lever_of(it) in levers and it.period.year <= last_year]
    named = "; ".join(map(str, (*(row.statement for row in unmet), *in_the_way)))
    statements = tuple(row.statement for row in unmet)
    if len(unmet) + len(in_the_way) > 1:
        raise ViewError(f"these rows contradict each other, and cannot all be met: {named}", statements)
    by = f"by {unmet[0].statement.by}" if unmet[0].statement.by else "by any shocks"
    raise ViewError(f"{named} cannot be met {by}; the model has {unmet[0].model_value:,.6g}", statements)
