"""Move the estimated uses of GDP as little as their usual errors allow, until they add up (Stone's method)."""

from collections.abc import Mapping

import numpy as np

from ingest.adjust.accounts.benchmarking import by_year

# The usual error of each estimate, as a share of itself; of the two that change sign, as a share of GDP.
ERRORS = {
    "household_consumption": 0.007,
    "government_consumption": 0.01,
    "npish_consumption": 0.02,
    "fixed_investment": 0.02,
    "exports": 0.02,
    "imports": 0.025,
    "inventories": 0.015,
    "discrepancy": 0.007,
}
SIGNED = ("inventories", "discrepancy")
SUMS = {
    "consumption": {"household_consumption": 1, "government_consumption": 1, "npish_consumption": 1},
    "capital_formation": {"fixed_investment": 1, "inventories": 1},
    "net_exports": {"exports": 1, "imports": -1},
    "gdp": {**dict.fromkeys(ERRORS, 1), "imports": -1},
}
# A published quarter must be met. An annual total gives way if the two disagree, as by rounding.
_WEIGHT_OF_A_QUARTER, _WEIGHT_OF_A_YEAR = 1e7, 1e5


def balanced(
    estimates: Mapping[str, np.ndarray], published: Mapping[str, np.ndarray], settled: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """`published` has the parts and the `SUMS`. `settled` marks the years whose total each part must keep."""
    names, gdp = list(ERRORS), published["gdp"]
    values = np.array([estimates[name] for name in names])
    is_free = np.isnan([published[name] for name in names]) & np.isfinite(values)
    errors = np.abs([ERRORS[name] * (gdp if name in SIGNED else estimates[name]) for name in names])
    is_free &= np.isfinite(errors)
    for year in np.flatnonzero(by_year(is_free.any(axis=0))):
        own = slice(4 * year, 4 * year + 4)
        scale = np.where(is_free[:, own], errors[:, own], 0)
        size = np.nanmean(gdp[own])
        rows, gaps = [np.eye(scale.size)], [np.zeros(scale.size)]
        for total, parts in SUMS.items():
            signs = np.array([parts.get(name, 0) for name in names])
            missing = published[total][own] - signs[signs != 0] @ values[signs != 0, own]
            for quarter in np.flatnonzero(np.isfinite(missing)):
                rows.append(_WEIGHT_OF_A_QUARTER * (np.outer(signs, np.eye(4)[quarter]) * scale).ravel() / size)
                gaps.append(_WEIGHT_OF_A_QUARTER * missing[quarter] / size)
        for part, name in enumerate(names):
            if name in settled and settled[name][year]:
                rows.append(_WEIGHT_OF_A_YEAR * (np.eye(len(names))[part, :, None] * scale).ravel() / size)
                gaps.append(np.zeros(1))
        moves = np.linalg.lstsq(np.vstack(rows), np.hstack(gaps))[0]
        values[:, own] += moves.reshape(scale.shape) * scale
    return dict(zip(names, values, strict=True))
