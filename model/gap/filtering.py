"""Trends, gaps and shocks by the Kalman smoother, and parameters at the mode of their posterior."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from model.constants import stated
from model.data import ModelError
from model.gap.dynamics import Dynamics
from model.gap.observations import OBSERVED
from model.kit.declaring.parameter import Values

ENACTED = ("d_vat", "d_tax")
"""The exogenous variables that are known from the law. All the others are shocks, to be inferred."""
WILD_BEYOND = stated("wild_beyond")
_NOWCAST_ERROR = stated("nowcast_error")
MOST_STEPS = 12
_SHARES_OF_A_STEP = (1, 0.3, 0.1)
"""Tried in turn, until one raises the posterior."""
_LEAST_GAIN = 0.2
"""In the log of the posterior. The search ends at a step that gains no more."""
_NUDGE = 1e-5
"""For numerical slopes, in the priors' spreads."""
_TINY_VARIANCE = 1e-8
"""Of the errors of measurement: the observations are taken as exact."""
_LEAST_FORECAST_VARIANCE = 1e-9


@dataclass(frozen=True)
class Filtered:
    dynamics: Dynamics
    table: pd.DataFrame
    """As `observations` gives it."""
    turmoil: np.ndarray | None = None
    """By quarter, how many times their usual variance the shocks have."""

    @cached_property
    def shocks(self) -> list[str]:
        return [name for name in self.dynamics.model.exogenous if name not in ENACTED]

    def state_space(self, space: Any = None) -> Any:
        """The model as statsmodels' smoother. The matrices are by quarter last.

        A `space` that was made on the same table is filled anew, which is quicker for a search.
        """
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        model = self.dynamics.model
        laws = self.dynamics.in_force(self.table.index)
        transition = np.stack([law.carried for law in laws], axis=-1)
        impact = np.stack([law.impact for law in laws], axis=-1)
        intercept = np.stack([law.constant for law in laws], axis=-1)

        enacted = [model.exogenous.index(name) for name in ENACTED]
        tax_changes = np.nan_to_num(self._columns(ENACTED))
        intercept += np.einsum("ijt,tj->it", impact[:, enacted], tax_changes)
        shocks = [model.exogenous.index(name) for name in self.shocks]
        loading = impact[:, shocks] * self._shock_deviations()
        turmoil = np.ones(len(laws)) if self.turmoil is None else self.turmoil
        observed = [model.unknowns.index(name) for name in OBSERVED]

        if space is None:
            space = KalmanSmoother(len(OBSERVED), len(model.unknowns), len(shocks))
            space.bind(self._columns(OBSERVED))
            space["design"] = np.eye(len(model.unknowns))[observed]
            space["obs_cov"] = _TINY_VARIANCE * np.eye(len(OBSERVED))
            space["state_cov"] = np.eye(len(shocks))
        space["transition"] = _a_quarter_earlier(transition)
        space["state_intercept"] = _a_quarter_earlier(intercept)
        space["selection"] = _a_quarter_earlier(loading * np.sqrt(turmoil))
        # The first quarter is a draw from the long run of its own regime.
        shock_covariance = loading[..., 0] @ loading[..., 0].T
        long_run_covariance = scipy.linalg.solve_discrete_lyapunov(laws[0].carried, shock_covariance)
        space.initialize_known(laws[0].steady_state, long_run_covariance)
        return space

    def _columns(self, names: tuple[str, ...]) -> np.ndarray:
        """Quicker than selecting from the table, which a search does hundreds of times."""
        return np.column_stack([self.table[name].to_numpy() for name in names])

    def _shock_deviations(self) -> np.ndarray:
        """By shock and quarter. A nowcast's own error counts as passing output, so that it is not taken to last."""
        usual = [self.dynamics.parameter(f"sd_{shock}") for shock in self.shocks]
        deviations = np.outer(usual, np.ones(len(self.table)))
        passing = self.shocks.index("e_n")
        deviations[passing] = np.hypot(
            deviations[passing], _NOWCAST_ERROR * np.asarray(self.table.get("is_nowcast", 0))
        )
        return deviations

    def with_turmoil(self) -> "Filtered":
        """With each quarter's shocks made so large that its largest surprise is no longer wild."""
        filtered = self.state_space().filter()
        variances = filtered.forecasts_error_cov.diagonal().T.clip(min=_LEAST_FORECAST_VARIANCE)
        squared_surprises = np.nan_to_num(filtered.forecasts_error**2 / variances)
        turmoil = np.maximum(squared_surprises.max(axis=0) / WILD_BEYOND**2, 1)
        return Filtered(self.dynamics, self.table, turmoil)

    @cached_property
    def surprises(self) -> pd.DataFrame:
        """By quarter, each observed variable less what was expected of it the quarter before."""
        errors = self.state_space().filter().forecasts_error.T
        return pd.DataFrame(errors, self.table.index, OBSERVED).where(self.table[list(OBSERVED)].notna())

    def gain(self) -> np.ndarray:
        """How far a surprise in each observed variable moves each variable, in a calm quarter after the table."""
        calm = Filtered(self.dynamics, self.table).state_space()
        covariance = calm.filter().predicted_state_cov[..., -2]
        observed = [self.dynamics.model.unknowns.index(name) for name in OBSERVED]
        return np.asarray(np.linalg.solve(covariance[np.ix_(observed, observed)], covariance[observed]).T)

    @cached_property
    def states(self) -> pd.DataFrame:
        """Every variable in every quarter, in the light of all the table."""
        from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE

        smoothed = self.state_space().smooth(SMOOTHER_STATE, update_filter=False)
        return pd.DataFrame(smoothed.smoothed_state.T, self.table.index, self.dynamics.model.unknowns)

    def contributions(self, variable: str) -> pd.DataFrame:
        """To its departure from the steady state, by exogenous variable. They add up, with `start`, to all of it."""
        model = self.dynamics.model
        laws = self.dynamics.in_force(self.table.index)
        states = self.states.to_numpy()
        parts = np.zeros((len(model.unknowns), len(model.exogenous)))
        rows = [parts[0]]
        is_shock = np.isin(model.exogenous, self.shocks)
        enacted = self.table.reindex(columns=model.exogenous).fillna(0).to_numpy()
        for quarter, law in enumerate(laws[1:], start=1):
            moves = enacted[quarter].copy()
            before, now = states[quarter - 1 : quarter + 1]
            unexplained = now - law.constant - law.carried @ before - law.impact @ moves
            moves[is_shock] = np.linalg.lstsq(law.impact[:, is_shock], unexplained)[0]
            parts = law.carried @ parts + law.impact * moves
            rows.append(parts[model.unknowns.index(variable)])
        table = pd.DataFrame(rows, self.table.index, model.exogenous)
        return table.assign(start=self.states[variable] - table.sum(axis=1))


def _a_quarter_earlier(matrices: np.ndarray) -> np.ndarray:
    """Our matrices lead to their quarter, and those of statsmodels from it to the next."""
    return np.roll(matrices, -1, axis=-1)


def estimated(table: pd.DataFrame, first: Values | None = None, today: dt.date = dt.date.max) -> dict[str, float]:
    """The parameters at their posterior mode, searched for from `first`, under the regimes known `today`.

    Each prior is normal, with its spread as the standard deviation. The search measures a parameter by its distance
    from the prior's value, in spreads.
    """
    priors = Dynamics({}).model.priors
    prior_values = {name: prior.value for name, prior in priors.items()}
    free = {name: prior for name, prior in priors.items() if prior.spread}
    centre = np.array([prior.value for prior in free.values()])
    spread = np.array([prior.spread for prior in free.values()])

    def as_distances(values: list[float]) -> np.ndarray:
        return np.asarray((values - centre) / spread)

    def as_values(distances: np.ndarray) -> dict[str, float]:
        return dict(zip(free, map(float, centre + spread * distances), strict=True))

    start = {name: (first or {}).get(name, prior.value) for name, prior in free.items()}
    at_the_start = Filtered(Dynamics(start, today), table).with_turmoil()
    space = at_the_start.state_space()

    def log_densities(distances: np.ndarray) -> np.ndarray:
        filtered = Filtered(Dynamics(as_values(distances), today), table, at_the_start.turmoil)
        return np.asarray(filtered.state_space(space).loglikeobs())

    mode = _posterior_mode(
        log_densities,
        start=as_distances(list(start.values())),
        lowest=as_distances([prior.low for prior in free.values()]),
        highest=as_distances([prior.high for prior in free.values()]),
    )
    return prior_values | as_values(mode)


def _posterior_mode(
    log_densities: Callable[[np.ndarray], np.ndarray], start: np.ndarray, lowest: np.ndarray, highest: np.ndarray
) -> np.ndarray:
    """Under standard normal priors, within bounds. `log_densities` gives the likelihood quarter by quarter.

    Scoring steps (Berndt, Hall, Hall and Hausman): the quarters' slopes give the curvature, so few steps are needed.
    """
    identity = np.eye(len(start))
    point = start
    densities = log_densities(point)
    for _ in range(MOST_STEPS):
        nudged = np.array([log_densities(moved) for moved in point + _NUDGE * identity])
        slopes = (nudged - densities) / _NUDGE
        curvature = slopes @ slopes.T + identity
        step = np.linalg.solve(curvature, slopes.sum(axis=1) - point)
        for share in _SHARES_OF_A_STEP:
            tried = np.clip(point + share * step, lowest, highest)
            tried_densities = log_densities(tried)
            lost_in_prior = (tried @ tried - point @ point) / 2
            gain = tried_densities.sum() - densities.sum() - lost_in_prior
            if gain > 0:
                point, densities = tried, tried_densities
                break
        # Written so that a gain of NaN also ends the search.
        if not gain > _LEAST_GAIN:
            break
    if not np.isfinite(densities).all():
        raise ModelError("the likelihood is not finite")
    return point
