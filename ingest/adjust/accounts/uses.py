"""Every use of GDP in current and constant prices. `docs/adjustments.md` has the method and its errors."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ingest.adjust.accounts.balancing import SIGNED, SUMS, balanced
from ingest.adjust.accounts.benchmarking import (
    benchmarked,
    beside,
    by_year,
    kept_up,
    regrown,
    spliced,
    steady,
    usual_by_season,
)
from ingest.adjust.accounts.frame import Frame
from ingest.adjust.trade_bridge import bridged_price

HOUSEHOLDS, GOVERNMENT, NON_PROFITS = (f"{sector}_consumption" for sector in ("household", "government", "npish"))
FIXED, TRADE = "fixed_investment", ("exports", "imports")
USES = ("consumption", HOUSEHOLDS, GOVERNMENT, NON_PROFITS, "capital_formation", FIXED, *TRADE)
BALANCES = (*SIGNED, "net_exports")
INDICATORS = (
    *("retail_volume", "services_volume", "construction_volume", "construction", "capital_investment_yoy", "cpi"),
    *("goods_exports_usd_q", "goods_imports_usd_q", "usd_rub_average_q", "brent_q", "urals"),
)
INPUT = re.compile(
    rf"(gdp|use_total|private_consumption|{'|'.join((*USES, *BALANCES))})_"
    r"(nominal|real|volume_yoy|volume_yoy_annual|nominal_sna08_annual|real_\d{4}_annual)"
)
RETAIL_SHARE = 0.75
"""Of retail sales and paid services together."""
# The usual error of a year's growth: of a volume of trade that is only deflated, and of GDP less its uses.
_TRADE_ERROR, _SUM_ERROR = 0.04, 0.007
PUBLIC_SHARE = 0.26
"""Of final consumption. It has stayed within two points of this since 2005."""
Arrays = dict[str, np.ndarray]


def completed_uses(series: Mapping[str, pd.Series]) -> dict[tuple[str, str], pd.Series]:
    """By use and valuation."""
    gdp = series["gdp_nominal"].index.intersection(series["gdp_real"].index)
    held = Frame(series, gdp[0].year, gdp[-1])
    real = _domestic_volumes(held)
    nominal = _balanced_values(held, _domestic_values(held, real) | _trade_values(held))
    real |= _total_volumes(held, real, nominal)
    real |= _trade_volumes(held, real, nominal)
    made = {(name, "nominal"): values for name, values in nominal.items()}
    made |= {(name, "real"): real[name] for name in USES}
    made |= {(name, "deflator"): 100 * nominal[name] / real[name] for name in USES}
    return {key: held.as_series(values) for key, values in made.items()}


def _annual_growth(held: Frame, name: str) -> np.ndarray:
    """The volume index, which is revised soonest, or else the growth of a level in the newest base that has it."""
    growth = held.annual(f"{name}_volume_yoy_annual") / 100
    for series_id in sorted(held.series, reverse=True):
        if re.fullmatch(rf"{name}_real_\d{{4}}_annual", series_id):
            level = held.annual(series_id)
            growth = np.where(np.isnan(growth), level / np.r_[np.nan, level[:-1]], growth)
    return growth


def _volume(held: Frame, name: str, indicator: np.ndarray, annual_growth: np.ndarray | None = None) -> np.ndarray:
    growth = _annual_growth(held, name) if annual_growth is None else annual_growth
    return benchmarked(held[f"{name}_real"], indicator, None, growth, held[f"{name}_volume_yoy"] / 100)


def _totals(held: Frame, name: str) -> np.ndarray:
    """The World Bank adds non-profits to households. They are parted in their last published proportion."""
    totals = held.annual(f"{name}_nominal_sna08_annual")
    if name in (HOUSEHOLDS, NON_PROFITS):
        private = by_year(held[f"{HOUSEHOLDS}_nominal"] + held[f"{NON_PROFITS}_nominal"])
        share = pd.Series(by_year(held[f"{name}_nominal"]) / private).interpolate().to_numpy()
        totals = np.where(np.isnan(totals), share * held.annual("private_consumption_nominal_sna08_annual"), totals)
    return totals


def _domestic_volumes(held: Frame) -> Arrays:
    gdp, retail, built = held["gdp_real"], held["retail_volume"], held["construction_volume"]
    shopping = retail**RETAIL_SHARE * held["services_volume"] ** (1 - RETAIL_SHARE)
    building = spliced(built, held["construction"] / held["cpi"], beside(built, gdp), gdp)
    indicators = {
        HOUSEHOLDS: spliced(shopping, retail, beside(shopping, gdp), beside(retail, gdp), gdp),
        # Value added in public administration follows defence, and fits public consumption worse than a trend does.
        GOVERNMENT: steady(held[f"{GOVERNMENT}_real"]),
        NON_PROFITS: steady(held[f"{NON_PROFITS}_real"]),
        FIXED: regrown(building, held["capital_investment_yoy"] / 100),
    }
    return {name: _volume(held, name, indicator) for name, indicator in indicators.items()}


def _domestic_values(held: Frame, real: Arrays) -> Arrays:
    prices = spliced(held["cpi"], held["gdp_nominal"] / held["gdp_real"])
    return {
        name: benchmarked(held[f"{name}_nominal"], spliced(volume * prices, held["gdp_nominal"]), _totals(held, name))
        for name, volume in real.items()
    }


def _trade_values(held: Frame) -> Arrays:
    def goods(side: str) -> np.ndarray:
        roubles, gdp = kept_up(held[f"goods_{side}_usd_q"]) * held["usd_rub_average_q"], held["gdp_nominal"]
        return spliced(roubles, beside(roubles, gdp), gdp)

    return {side: benchmarked(held[f"{side}_nominal"], goods(side), _totals(held, side)) for side in TRADE}


def _balanced_values(held: Frame, estimates: Arrays) -> Arrays:
    published = {name: held[f"{name}_nominal"] for name in (*USES, *BALANCES)}
    gdp = published["gdp"] = _gdp_of_the_uses(held)
    for name, (total, parts) in {
        "inventories": ("capital_formation", SUMS["capital_formation"]),
        "discrepancy": ("gdp", SUMS["gdp"]),
    }.items():
        others = sum(sign * published[part] for part, sign in parts.items() if part != name)
        published[name] = np.where(np.isnan(published[name]), published[total] - others, published[name])
    totals = {name: _totals(held, name) for name in estimates}
    totals["inventories"] = held.annual("capital_formation_nominal_sna08_annual") - totals[FIXED]
    is_unpublished = {name: by_year(np.isnan(published[name])) == 4 for name in totals}
    settled = {name: np.isfinite(totals[name]) & is_unpublished[name] for name in totals}

    unknown = np.flatnonzero(np.isnan(published["inventories"]))
    stocks = usual_by_season(published["inventories"] / gdp, unknown) * gdp
    shortfall = np.where(settled["inventories"], totals["inventories"] - by_year(stocks), 0)
    stocks += np.repeat(np.nan_to_num(shortfall), 4) / 4
    estimates = estimates | {
        "inventories": np.where(np.isnan(published["inventories"]), stocks, published["inventories"]),
        "discrepancy": np.nan_to_num(published["discrepancy"]),
    }
    values = balanced(estimates, published, settled)
    for total in ("consumption", "capital_formation", "net_exports"):
        added = sum(sign * values[part] for part, sign in SUMS[total].items())
        # An analyst's table may have a total and not all of its parts.
        otherwise = benchmarked(published[total], spliced(gdp), _totals(held, total)) if total in USES else np.nan
        values[total] = np.where(
            np.isnan(published[total]), np.where(np.isnan(added), otherwise, added), published[total]
        )
    values["discrepancy"] = values["discrepancy"] + (held["gdp_nominal"] - gdp)
    return values


def _gdp_of_the_uses(held: Frame) -> np.ndarray:
    """The total of their own table, which may be of an older vintage than GDP. After its end it is linked to GDP."""
    gdp, total = held["gdp_nominal"], held["use_total_nominal"]
    last_year = np.flatnonzero(np.isfinite(gdp + total))[-4:]
    linked = gdp.copy()
    if len(last_year):
        linked[last_year[-1] :] *= total[last_year].sum() / gdp[last_year].sum()
    return np.where(np.isnan(total), linked, total)


def _total_volumes(held: Frame, real: Arrays, nominal: Arrays) -> Arrays:
    """Chained volumes do not add up. Consumption follows its parts, and stocks are deflated as fixed capital is."""
    consumed = real[HOUSEHOLDS] ** (1 - PUBLIC_SHARE) * real[GOVERNMENT] ** PUBLIC_SHARE
    invested = nominal["capital_formation"] * real[FIXED] / nominal[FIXED]
    indicators = {"consumption": consumed, "capital_formation": invested}
    return {name: _volume(held, name, spliced(own, held["gdp_real"])) for name, own in indicators.items()}


def _trade_volumes(held: Frame, real: Arrays, nominal: Arrays) -> Arrays:
    """Values over prices that follow the rouble and oil. A year with no published volume is made to fit real GDP."""
    deflated = {side: _deflated_trade(held, side, nominal[side]) for side in TRADE}
    # Exports change far more in price than in volume, so much of what the deflation leaves is its own error.
    deflated["exports"] = np.sqrt(deflated["exports"] * steady(held["exports_real"]))
    volumes = {side: _volume(held, side, deflated[side]) for side in TRADE}

    def growth_of(quarterly: np.ndarray, name: str) -> np.ndarray:
        years, stated = by_year(quarterly), _annual_growth(held, name)
        return np.where(np.isnan(stated), years / np.r_[np.nan, years[:-1]], stated)

    signs = {"consumption": 1, "capital_formation": 1, "exports": 1, "imports": -1}
    growth = {name: growth_of((real | volumes)[name], name) for name in signs}
    shares = {
        name: sign * np.r_[np.nan, (by_year(nominal[name]) / by_year(held["gdp_nominal"]))[:-1]]
        for name, sign in signs.items()
    }
    unexplained = growth_of(held["gdp_real"], "gdp") - 1 - sum(shares[name] * (growth[name] - 1) for name in signs)
    variance = _SUM_ERROR**2 + sum((shares[side] * _TRADE_ERROR) ** 2 for side in TRADE)
    for side in TRADE:
        stated = _annual_growth(held, side)
        is_open = np.isnan(stated) & (by_year(np.isnan(held[f"{side}_real"])) == 4)
        fitting = growth[side] + unexplained * shares[side] * _TRADE_ERROR**2 / variance
        volumes[side] = _volume(held, side, deflated[side], np.where(is_open, fitting, stated))
    return volumes


def _deflated_trade(held: Frame, side: str, value: np.ndarray) -> np.ndarray:
    """Until goods trade is out, a value is a guess. The volume then keeps its recent growth, and the price gives."""
    volume, gdp = value / _trade_price(held, side), held["gdp_real"]
    is_measured = np.isfinite(held[f"goods_{side}_usd_q"]) | np.isfinite(held[f"{side}_nominal"])
    is_awaited = ~np.logical_or.accumulate(is_measured[::-1])[::-1]
    if f"goods_{side}_usd_q" in held.series:
        volume = np.where(is_awaited, np.nan, volume)
    return spliced(volume, beside(volume, gdp), gdp)


def _trade_price(held: Frame, side: str) -> np.ndarray:
    """Russian oil has sold far below Brent since 2022, so its own price is used where it is held."""
    published = held[f"{side}_nominal"] / held[f"{side}_real"]
    drivers = [held["usd_rub_average_q"]]
    if side == "exports" and np.isfinite(held["brent_q"]).any():
        drivers.append(spliced(held["urals"], held["brent_q"]))
    if np.isfinite(published[held.quarters.get_loc(held.last)]) or not np.isfinite(drivers[0] + published).any():
        return published
    series = [pd.Series(values, held.quarters).dropna() for values in (published, *drivers)]
    return np.asarray(bridged_price(*series).reindex(held.quarters))
