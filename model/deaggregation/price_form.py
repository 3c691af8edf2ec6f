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
    """The symbol of imports or of exports."""
    sign: int
    """Buyers turn away from a dearer product, and the producer turns towards it."""

    @property
    def title(self) -> str:
        return "GDP" if self.symbol == "Y" else self.name

    @property
    def is_bought(self) -> bool:
        """It holds imports. GDP is sold, and holds exports."""
        return self.traded == "I"

    @property
    def trade(self) -> str:
        return "import" if self.is_bought else "export"

    @property
    def share_parameter(self) -> str:
        return f"{self.name}_{self.trade}_share"


MIXES = (Mix("consumption", "C", "I", sign=-1), Mix("investment", "J", "I", sign=-1), Mix("gdp", "Y", "E", sign=1))
_RESIDUAL_TITLES = {
    "consumption_deflator": "consumption deflator",
    "capital_formation_deflator": "capital formation deflator",
    "gdp_deflator": "GDP deflator",
    "imports_nominal": "imports nominal",
    "exports_nominal": "exports nominal",
}
RESIDUALS = tuple(_RESIDUAL_TITLES)
"""The ids of the series that are fitted."""
MAX_ELASTICITY = 10.0
_NEAR_A_BOUND = 1e-4
_STARTING_ELASTICITY, _STARTING_SHARE = 0.5, 0.25
_QUARTERS_A_DECADE = 40
_SMALLEST_EXPONENT = 1e-9
"""An exponent of 0 is the Cobb–Douglas limit, which the formula only nears."""
_DIFFERENCE_STEP = 1e-6

# The vector of unknowns has these parameters, and then the log domestic price of each quarter.
_LOG_SCALES, _ELASTICITIES, _SHARE_LOGITS = slice(0, 3), slice(3, 6), slice(6, 9)
_SEASONS, _DRIFTS = slice(9, 18), slice(18, 20)
_PLAIN_COUNT, _FULL_COUNT = _SHARE_LOGITS.stop, _DRIFTS.stop


def ces_price(share: np.ndarray, exponent: np.ndarray, relative_price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log CES index over the domestic price, and the traded product's share of value.

    `relative_price` is the log of the traded product's price over the domestic one, and `share` holds where it is 0.
    """
    exponent = np.where(np.abs(exponent) < _SMALLEST_EXPONENT, _SMALLEST_EXPONENT, exponent)
    index = np.log1p(share * np.expm1(exponent * relative_price)) / exponent
    return index, scipy.special.expit(scipy.special.logit(share) + exponent * relative_price)


class _Parameters(NamedTuple):
    """Each has a value for each of `MIXES`."""

    log_scale: np.ndarray
    elasticity: np.ndarray
    share_logit: np.ndarray
    seasonal: np.ndarray
    """Of each index, by quarter."""
    drift: np.ndarray
    """The two import shares have one between them: apart, they trade off against the elasticities."""

    @classmethod
    def of(cls, vector: np.ndarray) -> "_Parameters":
        """A vector of the plain form leaves the seasons and the drifts at zero."""
        full = np.r_[vector, np.zeros(_FULL_COUNT - len(vector))]
        first_three_quarters = full[_SEASONS].reshape(3, len(MIXES))
        fourth_quarter = -first_three_quarters.sum(axis=0)
        import_drift, export_drift = full[_DRIFTS]
        return cls(
            log_scale=full[_LOG_SCALES],
            elasticity=full[_ELASTICITIES],
            share_logit=full[_SHARE_LOGITS],
            seasonal=np.vstack([first_three_quarters, fourth_quarter]),
            drift=np.array([import_drift, import_drift, export_drift]),
        )


class _Problem:
    """Arrays are by quarter and mix. Prices are in logs, less their means. `count` is that of the parameters."""

    def __init__(self, accounts: Accounts, count: int) -> None:
        centred = np.log(accounts.price) - np.log(accounts.price).mean()
        self.count = count
        self.price = centred[[mix.symbol for mix in MIXES]].to_numpy()
        self.traded_price = centred[[mix.traded for mix in MIXES]].to_numpy()
        self.value = accounts.value[[mix.symbol for mix in MIXES]].to_numpy()
        self.trade = accounts.value[["I", "E"]].to_numpy()
        self.quarter = centred.index.quarter.to_numpy() - 1
        self.decades = (centred.index.asi8 - centred.index.asi8.mean())[:, None] / _QUARTERS_A_DECADE

    def start(self) -> np.ndarray:
        """The domestic price starts as the GDP deflator."""
        parameters = np.zeros(self.count)
        parameters[_ELASTICITIES] = _STARTING_ELASTICITY
        parameters[_SHARE_LOGITS] = scipy.special.logit(_STARTING_SHARE)
        _, _, gdp_deflator = self.price.T
        return np.asarray(np.r_[parameters, gdp_deflator])

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """Only the elasticities are bounded, which keeps each index to the right curvature."""
        upper = np.full(self.count + len(self.price), np.inf)
        lower = -upper
        lower[_ELASTICITIES], upper[_ELASTICITIES] = 0, MAX_ELASTICITY
        return lower, upper

    def evaluate(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Residuals by quarter, and the value of the traded product in each mix."""
        parameters = _Parameters.of(unknowns[: self.count])
        domestic_price = unknowns[self.count :, None]
        exponent = 1 + np.array([mix.sign for mix in MIXES]) * parameters.elasticity
        usual_share = scipy.special.expit(parameters.share_logit + parameters.drift * self.decades)
        index, share = ces_price(usual_share, exponent, self.traded_price - domestic_price)
        deflator_errors = self.price - parameters.log_scale - parameters.seasonal[self.quarter] - domestic_price - index

        traded = share * self.value
        consumed_imports, invested_imports, exports = traded.T
        implied_trade = np.column_stack([consumed_imports + invested_imports, exports])
        return np.hstack([deflator_errors, np.log(self.trade / implied_trade)]), traded

    def residuals(self, unknowns: np.ndarray) -> np.ndarray:
        """The last one centres the domestic price, whose level is otherwise confounded with the shares."""
        by_quarter, _ = self.evaluate(unknowns)
        domestic_price = unknowns[self.count :]
        return np.r_[by_quarter.ravel(), domestic_price.sum()]

    def jacobian(self, unknowns: np.ndarray) -> np.ndarray:
        """Each quarter's price touches only that quarter, so one step in all of them gives their derivatives."""
        quarters = len(self.price)
        each_parameter = np.eye(self.count, len(unknowns))
        by_parameters = np.column_stack([self._slope(unknowns, direction) for direction in each_parameter])

        all_prices = np.r_[np.zeros(self.count), np.ones(quarters)]
        by_own_price = self._slope(unknowns, all_prices)[:-1, None]
        is_own_quarter = np.repeat(np.eye(quarters), len(RESIDUALS), axis=0)
        centring = np.ones(quarters)
        by_prices = np.vstack([is_own_quarter * by_own_price, centring])
        return np.hstack([by_parameters, by_prices])

    def _slope(self, unknowns: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """Of the residuals, by a central difference."""
        step = _DIFFERENCE_STEP * direction
        rise = self.residuals(unknowns + step) - self.residuals(unknowns - step)
        return np.asarray(rise / _DIFFERENCE_STEP / 2)


def fit_price_form(accounts: Accounts, plain: bool = False) -> Calibration:
    """The `plain` form has constant shares and no seasonal dummies in the indices.

    Each of `RESIDUALS` is given as the ratio of its fit to the data.
    """
    problem = _Problem(accounts, _PLAIN_COUNT if plain else _FULL_COUNT)
    solution = scipy.optimize.least_squares(
        problem.residuals, problem.start(), problem.jacobian, problem.bounds(), ftol=1e-12
    )
    if not solution.success:
        raise ModelError(f"the price form did not converge: {solution.message}")
    parameters, log_price = np.split(solution.x, [problem.count])
    result = _described(_Parameters.of(parameters), plain)

    residuals, traded = problem.evaluate(solution.x)
    quarters = accounts.value.index
    for (series_id, title), errors in zip(_RESIDUAL_TITLES.items(), residuals.T, strict=True):
        per_cent = 100 * np.sqrt(np.mean(errors**2))
        result.parameters.append(Parameter(f"rms_{series_id}", per_cent, f"RMS error of {title}, per cent"))
        result.fitted[series_id] = pd.Series(np.exp(-errors), quarters)

    domestic_price = _on_the_base_year(pd.Series(np.exp(log_price), quarters), accounts)
    # Observed imports are split in proportion to the two demands, so that the material balance (4.9) is exact.
    for_consumption, for_investment, _ = traded.T
    consumed_imports = accounts.volume["I"] * for_consumption / (for_consumption + for_investment)
    result.fitted |= products(accounts, domestic_price, consumed_imports)
    return result


def _on_the_base_year(domestic_price: pd.Series, accounts: Accounts) -> pd.Series:
    """Scaled so that the domestic product's volume in that year is its value, if the window has that year."""
    base = accounts.value[accounts.value.index.year == accounts.base_year]
    if base.empty:
        return domestic_price
    value = base["C"] + base["J"] - base["I"]
    volume = value / domestic_price
    return domestic_price * (volume.sum() / value.sum())


def _described(parameters: _Parameters, plain: bool) -> Calibration:
    """The parameters by name, with a note for each elasticity that sits on a bound."""
    result = Calibration()
    for at, mix in enumerate(MIXES):
        kind = "substitution" if mix.is_bought else "transformation"
        share = scipy.special.expit(parameters.share_logit[at])
        elasticity = parameters.elasticity[at]
        scale = np.exp(parameters.log_scale[at])
        result.parameters += [
            Parameter(mix.share_parameter, share, f"Share of {mix.trade}s in {mix.title}, mid-sample"),
            Parameter(f"{mix.name}_elasticity", elasticity, f"Elasticity of {kind} in {mix.title}"),
            Parameter(f"{mix.name}_scale", scale, f"Constant of the {mix.title} index, prices centred"),
        ]
        if not _NEAR_A_BOUND < elasticity < MAX_ELASTICITY - _NEAR_A_BOUND:
            result.notes.append(Message("elasticity_on_bound", kind=kind, mix=mix.title, bound=elasticity))
        for quarter, shift in enumerate([] if plain else parameters.seasonal[:, at], start=1):
            meaning = f"Seasonal factor of that index, quarter {quarter}"
            result.parameters.append(Parameter(f"{mix.name}_season_q{quarter}", np.exp(shift), meaning))
    if not plain:
        drifts = {mix.trade: drift for mix, drift in zip(MIXES, parameters.drift, strict=True)}
        result.parameters += [
            Parameter(f"{trade}_share_drift", drift, f"Change in the logit of {trade} shares in a decade")
            for trade, drift in drifts.items()
        ]
    return result
