"""Estimate and solve a compiled system of regressions and identities."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from model.data import ModelError
from model.kit.compiling import cached_code
from model.kit.declaring.parameter import Values
from model.kit.fitting.two_stage import TwoStage, two_stage
from model.kit.solving.loading import loaded

TOLERANCE = 1e-15
"""Relative. It is near the limit of floating point, so that an identity in billions holds to 1e-9."""
MAX_SWEEPS, MAX_NEWTON_STEPS = 200, 30
STALLED = 0.9
"""Gauss–Seidel gives way to Newton when two sweeps leave more than this share of the error."""
SPARE_OBSERVATIONS = 8
MOST_PERSISTENT = 0.95


class Terms(NamedTuple):
    labels: list[str]
    """The dependent variable, the regressors, then the excluded instruments."""
    endogenous: list[bool]
    """For each regressor."""
    values: Callable[[Mapping[str, Any]], list[Any]]


@cache
def compiled_regressions(module: str, function: str) -> "Simultaneous":
    return Simultaneous(cached_code(module, function))


class Simultaneous:
    """Tables have a column for each variable, and a row for every period with none left out."""

    def __init__(self, code: str) -> None:
        module = self.module = loaded(code)
        self.meanings: dict[str, str] = module["MEANINGS"]
        self.blocks: list[list[str]] = module["BLOCKS"]
        self.equations: dict[str, str] = module["EQUATIONS"]
        self.regressions = {name: Terms(*it) for name, it in module["REGRESSIONS"].items()}
        self._solved, self._slopes = module["SOLVED"], module["SLOPES"]
        self._read = {name: _name_and_lag(name) for name in module["READ"]}

    def estimate(self, table: pd.DataFrame) -> dict[str, TwoStage]:
        """Each regression on all the periods that have its terms."""
        fits = {}
        for name, terms in self._terms(table).items():
            terms, endogenous = terms[np.isfinite(terms).all(axis=1)], np.array(self.regressions[name].endogenous)
            if len(terms) < terms.shape[1] + SPARE_OBSERVATIONS:
                raise ModelError(f"the regression of {name} has only {len(terms)} observations")
            end = 1 + len(endogenous)
            fits[name] = two_stage(terms[:, 0], terms[:, 1:end], endogenous, terms[:, end:])
        return fits

    def residuals(self, table: pd.DataFrame, coefficients: Values) -> pd.DataFrame:
        """The add-factors with which the model gives back the data."""
        columns = {}
        for name, terms in self._terms(table).items():
            own = [coefficients[f"{name}_{at + 1}"] for at in range(len(self.regressions[name].endogenous))]
            columns[f"u_{name}"] = terms[:, 0] - terms[:, 1 : 1 + len(own)] @ own
        return pd.DataFrame(columns, table.index)

    def add_factors(self, table: pd.DataFrame, coefficients: Values, periods: pd.PeriodIndex) -> pd.DataFrame:
        """Each last residual, fading at the rate at which that regression's residuals have faded."""
        past = self.residuals(table, coefficients).fillna(0).to_numpy()
        kept = np.clip(
            (past[1:] * past[:-1]).sum(axis=0) / np.maximum((past**2).sum(axis=0), 1e-300), 0, MOST_PERSISTENT
        )
        ahead = np.arange(1, len(periods) + 1)[:, None]
        return pd.DataFrame(past[-1] * kept**ahead, periods, [f"u_{name}" for name in self.regressions])

    def solve(
        self, history: pd.DataFrame, given: pd.DataFrame, coefficients: Values, fixed: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The periods of `given`, which follow `history` and hold the exogenous paths and any add-factors.

        A value in `fixed` takes the place of that variable's equation in that period.
        """
        past = history.tail(max(1, *(lag for _, lag in self._read.values()))).to_dict("records")
        no_factors = {f"u_{name}": 0.0 for name in self.regressions}
        for period, inputs in given.to_dict("index").items():
            held = {} if fixed is None else fixed.reindex([period]).iloc[0].dropna().to_dict()
            now = {name: past[-1][name] for name in self.equations} | no_factors | inputs | held
            v = {
                key: np.float64((past[-lag] if lag else now).get(name, np.nan))
                for key, (name, lag) in self._read.items()
            }
            v |= {name: np.float64(value) for name, value in coefficients.items()}
            with np.errstate(all="ignore"):
                for block in self.blocks:
                    if free := [name for name in block if name not in held]:
                        self._solve_block(free, v, period)
            past.append(now | {name: v[name] for name in self.equations})
        return pd.DataFrame(past[len(past) - len(given) :], given.index)

    def _solve_block(self, names: list[str], v: dict[str, Any], period: pd.Period) -> None:
        start = {name: v[name] for name in names}
        if self._gauss_seidel(names, v):
            return
        v |= start
        errors = self._newton(names, v)
        if not errors.max() < 1e3 * TOLERANCE:
            worst = self.equations[names[int(np.nan_to_num(errors, nan=np.inf).argmax())]]
            raise ModelError(f"it does not converge in {period}, in the equation {worst!r}")

    def _gauss_seidel(self, names: list[str], v: dict[str, Any]) -> bool:
        moves = [np.inf, np.inf]
        for _ in range(MAX_SWEEPS):
            before = np.array([v[name] for name in names])
            for name in names:
                v[name] = self._solved[name](v)
            after = np.array([v[name] for name in names])
            moves.append((np.abs(after - before) / (1 + np.abs(after))).max())
            if moves[-1] <= TOLERANCE or not moves[-1] < STALLED * moves[-3]:
                break
        return bool(moves[-1] <= TOLERANCE)

    def _newton(self, names: list[str], v: dict[str, Any]) -> np.ndarray:
        """Each equation's relative error at the last point that had any."""
        errors = None
        for _ in range(MAX_NEWTON_STEPS):
            x = np.array([v[name] for name in names])
            gaps = x - [self._solved[name](v) for name in names]
            if errors is None or np.isfinite(gaps).all():
                errors = np.abs(gaps) / (1 + np.abs(x))
            slopes = [[self._slopes[a, b](v) if (a, b) in self._slopes else 0 for b in names] for a in names]
            if not np.isfinite(gaps + slopes).all() or errors.max() <= TOLERANCE:
                break
            size = 1 + np.abs(x)
            step = np.linalg.lstsq((np.eye(len(names)) - slopes) * size / size[:, None], gaps / size)[0] * size
            v |= dict(zip(names, x - step, strict=True))
        assert errors is not None
        return errors

    def _terms(self, table: pd.DataFrame) -> dict[str, np.ndarray]:
        v = {
            key: np.r_[np.full(lag, np.nan), table[name].to_numpy()][: len(table)]
            for key, (name, lag) in self._read.items()
            if name in table
        }
        with np.errstate(all="ignore"):
            return {name: np.column_stack(np.broadcast_arrays(*it.values(v))) for name, it in self.regressions.items()}


def coefficients_of(fits: Mapping[str, TwoStage]) -> dict[str, float]:
    return {f"{name}_{at}": float(it) for name, fit in fits.items() for at, it in enumerate(fit.coefficients, 1)}


def _name_and_lag(key: str) -> tuple[str, int]:
    lagged = re.fullmatch(r"(.*)\[-(\d+)\]", key)
    return (lagged[1], int(lagged[2])) if lagged else (key, 0)
