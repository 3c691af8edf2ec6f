"""The deaggregation in prices: the dual of (4.21), which (7.3) uses.

The one unknown of each quarter is the domestic price. There are five log residuals: the three deflators as CES
indices, and the values of imports and exports that the indices' shares imply.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from model.data import ModelError
from model.deaggregation.accounts import Accounts, products
from model.interface import Calibration, Parameter
from rusmacro.common.messages import Message


class Mix(NamedTuple):
    """An aggregate that mixes the domestic product with a traded one."""

    name: str
    symbol: str
    traded: str
    sign: int
    """Buyers turn away from a dearer product, and the producer turns towards it."""


MIXES = (Mix("consumption", "C", "I", -1), Mix("investment", "J", "I", -1), Mix("gdp", "Y", "E", 1))
RESIDUALS = ("consumption_deflator", "capital_formation_deflator", "gdp_deflator", "imports_nominal", "exports_nominal")
MAX_ELASTICITY = 10.0
_QUARTERS_A_DECADE = 40
_PLAIN_COUNT, _FULL_COUNT = 9, 20


def ces_price(share: np.ndarray, exponent: np.ndarray, relative_price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log CES index over the domestic price, and the traded product's share of value.

    `relative_price` is the log of the traded product's price over the domestic one, and `share` holds where it is 0.
    """
    exponent = np.where(np.abs(exponent) < 1e-9, 1e-9, exponent)
    index = np.log1p(share * np.expm1(exponent * relative_price)) / exponent
    return index, scipy.special.expit(scipy.special.logit(share) + exponent * relative_price)


class _Parameters(NamedTuple):
    log_scale: np.ndarray
    elasticity: np.ndarray
    share_logit: np.ndarray
    seasonal: np.ndarray
    """Of each index, by quarter."""
    drift: np.ndarray
    """The two import shares have one between them: apart, they trade off against the elasticities."""

    @classmethod
    def of(cls, vector: np.ndarray) -> "_Parameters":
        full = np.r_[vector, np.zeros(_FULL_COUNT - len(vector))]
        seasonal = full[9:18].reshape(3, 3)
        return cls(full[:3], full[3:6], full[6:9], np.vstack([seasonal, -seasonal.sum(axis=0)]), full[[18, 18, 19]])


class _Problem:
    def __init__(self, accounts: Accounts, count: int) -> None:
        centred = np.log(accounts.price) - np.log(accounts.price).mean()
        self.count = count
        self.price = centred[[mix.symbol for mix in MIXES]].to_numpy()
        self.traded_price = centred[[mix.traded for mix in MIXES]].to_numpy()
        self.value = accounts.value[[mix.symbol for mix in MIXES]].to_numpy()
        self.trade = accounts.value[["I", "E"]].to_numpy()
        self.quarter = centred.index.quarter.to_numpy() - 1
        self.decades = (centred.index.asi8 - centred.index.asi8.mean())[:, None] / _QUARTERS_A_DECADE

    def evaluate(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals by quarter, and the value of the traded product in each mix."""
        p, domestic = _Parameters.of(unknowns[: self.count]), unknowns[self.count :, None]
        exponent = 1 + np.array([mix.sign for mix in MIXES]) * p.elasticity
        index, share = ces_price(
            scipy.special.expit(p.share_logit + p.drift * self.decades), exponent, self.traded_price - domestic
        )
        traded = share * self.value
        trade = np.column_stack([traded[:, 0] + traded[:, 1], traded[:, 2]])
        deflators = self.price - p.log_scale - p.seasonal[self.quarter] - domestic - index
        return np.hstack([deflators, np.log(self.trade / trade)]), traded

    def residuals(self, unknowns: np.ndarray) -> np.ndarray:
        """The last one centres the domestic price, whose level is otherwise confounded with the shares."""
        domestic = unknowns[self.count :]
        return np.r_[self.evaluate(unknowns)[0].ravel(), domestic.sum()]

    def jacobian(self, unknowns: np.ndarray) -> np.ndarray:
        """Each quarter's price touches only that quarter, so one step in all of them gives their derivatives."""
        quarters, step = len(self.price), 1e-6
        steps = step * np.vstack([np.eye(self.count, len(unknowns)), np.r_[np.zeros(self.count), np.ones(quarters)]])
        slopes = (
            np.column_stack([self.residuals(unknowns + h) - self.residuals(unknowns - h) for h in steps]) / step / 2
        )
        own_quarter = np.repeat(np.eye(quarters), len(RESIDUALS), axis=0) * slopes[:-1, -1:]
        return np.hstack([slopes[:, :-1], np.vstack([own_quarter, np.ones(quarters)])])


def fit_price_form(accounts: Accounts, plain: bool = False) -> Calibration:
    """The `plain` form has constant shares and no seasonal dummies in the indices."""
    problem = _Problem(accounts, _PLAIN_COUNT if plain else _FULL_COUNT)
    start = np.r_[
        np.repeat([0, 0.5, scipy.special.logit(0.25)], 3), np.zeros(problem.count - _PLAIN_COUNT), problem.price[:, 2]
    ]
    lower, upper = np.full(len(start), -np.inf), np.full(len(start), np.inf)
    lower[3:6], upper[3:6] = 0, MAX_ELASTICITY
    solution = scipy.optimize.least_squares(problem.residuals, start, problem.jacobian, (lower, upper), ftol=1e-12)
    if not solution.success:
        raise ModelError(f"the price form did not converge: {solution.message}")
    result = _described(_Parameters.of(solution.x[: problem.count]), plain)
    residuals, traded = problem.evaluate(solution.x)
    value = accounts.value
    for name, errors in zip(RESIDUALS, residuals.T, strict=True):
        meaning = f"RMS error of {name.replace('_', ' ').replace('gdp', 'GDP')}, per cent"
        result.parameters.append(Parameter(f"rms_{name}", 100 * np.sqrt(np.mean(errors**2)), meaning))
        result.fitted[name] = pd.Series(np.exp(-errors), value.index)
    price = pd.Series(np.exp(solution.x[problem.count :]), value.index)
    in_base_year = (value["C"] + value["J"] - value["I"])[value.index.year == accounts.base_year]
    if len(in_base_year):
        price *= (in_base_year / price).sum() / in_base_year.sum()
    # Observed imports are split in proportion to the two demands, so that the material balance (4.9) is exact.
    result.fitted |= products(accounts, price, accounts.volume["I"] * traded[:, 0] / traded[:, :2].sum(axis=1))
    return result


def _described(p: _Parameters, plain: bool) -> Calibration:
    result = Calibration()
    for at, (name, _, traded, _) in enumerate(MIXES):
        trade, kind = ("import", "substitution") if traded == "I" else ("export", "transformation")
        what = name.replace("gdp", "GDP")
        result.parameters += [
            Parameter(
                f"{name}_{trade}_share",
                scipy.special.expit(p.share_logit[at]),
                f"Share of {trade}s in {what}, mid-sample",
            ),
            Parameter(f"{name}_elasticity", p.elasticity[at], f"Elasticity of {kind} in {what}"),
            Parameter(f"{name}_scale", np.exp(p.log_scale[at]), f"Constant of the {what} index, prices centred"),
        ]
        if not 1e-4 < p.elasticity[at] < MAX_ELASTICITY - 1e-4:
            result.notes.append(Message("elasticity_on_bound", kind=kind, mix=what, bound=p.elasticity[at]))
        result.parameters += [
            Parameter(f"{name}_season_q{quarter}", np.exp(shift), f"Seasonal factor of that index, quarter {quarter}")
            for quarter, shift in enumerate([] if plain else p.seasonal[:, at], 1)
        ]
    if not plain:
        result.parameters += [
            Parameter(f"{trade}_share_drift", drift, f"Change in the logit of {trade} shares in a decade")
            for trade, drift in zip(("import", "export"), p.drift[1:], strict=True)
        ]
    return result
