"""Trends, gaps and shocks by the Kalman smoother, and parameters at the mode of their posterior."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from model.data import ModelError
from model.gap.dynamics import Dynamics
from model.gap.observations import OBSERVED
from model.kit.declaring.parameter import Values

ENACTED = ("d_vat", "d_tax")
WILD_BEYOND = 3.0
"""In a quarter with a surprise of more standard deviations, all shocks count as larger, so it does not rule the fit."""
MOST_STEPS = 12
_TINY_VARIANCE = 1e-8


@dataclass(frozen=True)
class Filtered:
    dynamics: Dynamics
    table: pd.DataFrame
    turmoil: np.ndarray | None = None
    """By quarter, how many times their usual variance the shocks have."""

    @cached_property
    def shocks(self) -> list[str]:
        return [name for name in self.dynamics.model.exogenous if name not in ENACTED]

    def state_space(self) -> Any:
        """In statsmodels, the matrices of a period lead from it to the next."""
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        model, laws = self.dynamics.model, self.dynamics.in_force(self.table.index)
        shocks, enacted = ([model.exogenous.index(name) for name in names] for names in (self.shocks, ENACTED))
        sizes = np.array(
            [self.dynamics.parameters.get(f"sd_{name}", model.priors[f"sd_{name}"].value) for name in self.shocks]
        )
        turmoil = np.ones(len(laws)) if self.turmoil is None else self.turmoil
        impact = np.stack([law.impact for law in laws], axis=-1)
        intercept = np.stack([law.constant for law in laws], axis=-1)
        intercept += np.einsum("ijt,tj->it", impact[:, enacted], np.nan_to_num(self.table[list(ENACTED)].to_numpy()))
        loading = impact[:, shocks] * sizes[:, None]

        space = KalmanSmoother(len(OBSERVED), len(model.unknowns), len(shocks))
        space.bind(np.ascontiguousarray(self.table[list(OBSERVED)].to_numpy()))
        space["design"] = np.eye(len(model.unknowns))[[model.unknowns.index(name) for name in OBSERVED]]
        space["obs_cov"] = _TINY_VARIANCE * np.eye(len(OBSERVED))
        space["transition"] = np.roll(np.stack([law.carried for law in laws], axis=-1), -1, axis=-1)
        space["state_intercept"] = np.roll(intercept, -1, axis=-1)
        space["selection"] = np.roll(loading * np.sqrt(turmoil), -1, axis=-1)
        space["state_cov"] = np.eye(len(shocks))
        spread = scipy.linalg.solve_discrete_lyapunov(laws[0].carried, loading[..., 0] @ loading[..., 0].T)
        space.initialize_known(laws[0].steady_state, spread)
        return space

    def with_turmoil(self) -> "Filtered":
        filtered = self.state_space().filter()
        surprises = np.nan_to_num(filtered.forecasts_error**2 / filtered.forecasts_error_cov.diagonal().T.clip(1e-9))
        return Filtered(self.dynamics, self.table, np.maximum(surprises.max(axis=0) / WILD_BEYOND**2, 1))

    @cached_property
    def states(self) -> pd.DataFrame:
        from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE

        smoothed = self.state_space().smooth(SMOOTHER_STATE, update_filter=False)
        return pd.DataFrame(smoothed.smoothed_state.T, self.table.index, self.dynamics.model.unknowns)

    def contributions(self, variable: str) -> pd.DataFrame:
        """To its departure from the steady state, by exogenous variable. They add up, with `start`, to all of it."""
        model, laws, states = self.dynamics.model, self.dynamics.in_force(self.table.index), self.states.to_numpy()
        parts = np.zeros((len(model.unknowns), len(model.exogenous)))
        rows = [parts[0]]
        is_shock = np.isin(model.exogenous, self.shocks)
        enacted = self.table.reindex(columns=model.exogenous).fillna(0).to_numpy()
        for law, before, now, moves in zip(laws[1:], states, states[1:], enacted[1:].copy(), strict=False):
            unexplained = now - law.constant - law.carried @ before - law.impact @ moves
            moves[is_shock] = np.linalg.lstsq(law.impact[:, is_shock], unexplained)[0]
            parts = law.carried @ parts + law.impact * moves
            rows.append(parts[model.unknowns.index(variable)])
        table = pd.DataFrame(rows, self.table.index, model.exogenous)
        return table.assign(start=self.states[variable] - table.sum(axis=1))


def estimated(table: pd.DataFrame, first: Values | None = None, today: dt.date = dt.date.max) -> dict[str, float]:
    """Each prior is normal, with its spread as the standard deviation."""
    priors = Dynamics({}).model.priors
    free = [name for name, prior in priors.items() if prior.spread]
    centre, spread, low, high = np.array([priors[name][1:] for name in free]).T
    start = np.array([(first or {}).get(name, priors[name].value) for name in free])
    turmoil = Filtered(Dynamics(dict(zip(free, start, strict=True)), today), table).with_turmoil().turmoil

    def named(distances: np.ndarray) -> dict[str, float]:
        return dict(zip(free, map(float, centre + spread * distances), strict=True))

    def log_densities(distances: np.ndarray) -> np.ndarray:
        return np.asarray(Filtered(Dynamics(named(distances), today), table, turmoil).state_space().loglikeobs())

    # Scoring steps (Berndt, Hall, Hall and Hausman): the quarters' slopes give the curvature, so few steps are needed.
    distances, step_size = (start - centre) / spread, 1e-5
    densities = log_densities(distances)
    for _ in range(MOST_STEPS):
        slopes = np.array([log_densities(moved) - densities for moved in distances + step_size * np.eye(len(free))])
        slopes /= step_size
        step = np.linalg.solve(slopes @ slopes.T + np.eye(len(free)), slopes.sum(axis=1) - distances)
        for share in (1, 0.3, 0.1):
            tried = np.clip(distances + share * step, (low - centre) / spread, (high - centre) / spread)
            gain = (new := log_densities(tried)).sum() - densities.sum() - (tried @ tried - distances @ distances) / 2
            if gain > 0:
                distances, densities = tried, new
                break
        if not gain > 0.2:
            break
    if not np.isfinite(densities).all():
        raise ModelError("the likelihood is not finite")
    return {name: prior.value for name, prior in priors.items()} | named(distances)
