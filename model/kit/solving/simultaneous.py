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
"""A regression needs so many more than it has terms."""
MOST_PERSISTENT = 0.95
"""The largest share of itself that an add-factor keeps from one period to the next."""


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
        self._solved = module["SOLVED"]
        self._slopes = module["SLOPES"]
        self._read = {name: _name_and_lag(name) for name in module["READ"]}

    def estimate(self, table: pd.DataFrame) -> dict[str, TwoStage]:
        """Each regression on all the periods that have its terms."""
        fits = {}
        for name, terms in self._terms(table).items():
            complete = terms[np.isfinite(terms).all(axis=1)]
            if len(complete) < complete.shape[1] + SPARE_OBSERVATIONS:
                raise ModelError(f"the regression of {name} has only {len(complete)} observations")
            dependent, regressors, excluded = self._split(name, complete)
            fits[name] = two_stage(dependent, regressors, np.array(self.regressions[name].endogenous), excluded)
        return fits

    def residuals(self, table: pd.DataFrame, coefficients: Values) -> pd.DataFrame:
        """The add-factors with which the model gives back the data."""
        columns = {}
        for name, terms in self._terms(table).items():
            dependent, regressors, _ = self._split(name, terms)
            own = [coefficients[f"{name}_{at + 1}"] for at in range(regressors.shape[1])]
            columns[f"u_{name}"] = dependent - regressors @ own
        return pd.DataFrame(columns, table.index)

    def _split(self, name: str, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A regression's dependent variable, its regressors and its excluded instruments."""
        end = 1 + len(self.regressions[name].endogenous)
        return terms[:, 0], terms[:, 1:end], terms[:, end:]

    def add_factors(self, table: pd.DataFrame, coefficients: Values, periods: pd.PeriodIndex) -> pd.DataFrame:
        """Each last residual, fading at the rate at which that regression's residuals have faded."""
        past = self.residuals(table, coefficients).fillna(0).to_numpy()
        with_last_period = (past[1:] * past[:-1]).sum(axis=0)
        squares = np.maximum((past**2).sum(axis=0), 1e-300)
        kept = np.clip(with_last_period / squares, 0, MOST_PERSISTENT)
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
            values = {
                key: np.float64((past[-lag] if lag else now).get(name, np.nan))
                for key, (name, lag) in self._read.items()
            }
            values |= {name: np.float64(value) for name, value in coefficients.items()}
            with np.errstate(all="ignore"):
                for block in self.blocks:
                    if free := [name for name in block if name not in held]:
                        self._solve_block(free, values, period)
            past.append(now | {name: values[name] for name in self.equations})
        return pd.DataFrame(past[len(past) - len(given) :], given.index)

    def _solve_block(self, names: list[str], values: dict[str, Any], period: pd.Period) -> None:
        start = {name: values[name] for name in names}
        if self._gauss_seidel(names, values):
            return
        values |= start
        errors = self._newton(names, values)
        if not errors.max() < 1e3 * TOLERANCE:
            worst = self.equations[names[int(np.nan_to_num(errors, nan=np.inf).argmax())]]
            raise ModelError(f"it does not converge in {period}, in the equation {worst!r}")

    def _gauss_seidel(self, names: list[str], values: dict[str, Any]) -> bool:
        """Whether it converges. Each unknown in turn is set from its own equation."""
        moves = [np.inf, np.inf]
        for _ in range(MAX_SWEEPS):
            before = np.array([values[name] for name in names])
            for name in names:
                values[name] = self._solved[name](values)
            after = np.array([values[name] for name in names])
            moves.append(_relative(after - before, after).max())
            if moves[-1] <= TOLERANCE or not moves[-1] < STALLED * moves[-3]:
                break
        return bool(moves[-1] <= TOLERANCE)

    def _newton(self, names: list[str], values: dict[str, Any]) -> np.ndarray:
        """Each equation's relative error at the last point that had any."""
        errors = None
        for _ in range(MAX_NEWTON_STEPS):
            x = np.array([values[name] for name in names])
            gaps = x - [self._solved[name](values) for name in names]
            if errors is None or np.isfinite(gaps).all():
                errors = _relative(gaps, x)
            slopes = [[self._slope(of, by, values) for by in names] for of in names]
            if not np.isfinite(gaps + slopes).all() or errors.max() <= TOLERANCE:
                break
            size = 1 + np.abs(x)
            jacobian = np.eye(len(names)) - slopes
            # Billions stand beside shares, so each unknown and each equation is taken in its own size.
            scaled = jacobian * size / size[:, None]
            step = np.linalg.lstsq(scaled, gaps / size)[0] * size
            values |= dict(zip(names, x - step, strict=True))
        assert errors is not None
        return errors

    def _slope(self, of: str, by: str, values: Mapping[str, Any]) -> float:
        """The derivative of one unknown's own equation in another."""
        return self._slopes[of, by](values) if (of, by) in self._slopes else 0

    def _terms(self, table: pd.DataFrame) -> dict[str, np.ndarray]:
        """By regression, its terms as columns, in the order of `Terms.labels`."""
        by_symbol = {
            key: np.r_[np.full(lag, np.nan), table[name].to_numpy()][: len(table)]
            for key, (name, lag) in self._read.items()
            if name in table
        }
        with np.errstate(all="ignore"):
            terms = {name: regression.values(by_symbol) for name, regression in self.regressions.items()}
        return {name: np.column_stack(np.broadcast_arrays(*columns)) for name, columns in terms.items()}


def coefficients_of(fits: Mapping[str, TwoStage]) -> dict[str, float]:
    return {f"{name}_{at}": float(it) for name, fit in fits.items() for at, it in enumerate(fit.coefficients, 1)}


def _relative(gaps: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Near zero it is the gap itself."""
    return np.asarray(np.abs(gaps) / (1 + np.abs(values)))


def _name_and_lag(key: str) -> tuple[str, int]:
    lagged = re.fullmatch(r"(.*)\[-(\d+)\]", key)
    return (lagged[1], int(lagged[2])) if lagged else (key, 0)
