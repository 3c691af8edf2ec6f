"""Fill a quarterly series' gaps from an indicator and annual totals: Denton's method, with the season of their ratio.

The ratio of the series to its indicator changes as little as it can, beyond its usual change in each season.
Published quarters stay as they are. Everything is an array on whole years of quarters, with NaN where unknown.
"""

import numpy as np
import pandas as pd

SEASON_YEARS = 5
QUARTER_ERROR = 0.015
"""The usual error of a quarter's growth that is taken from an indicator."""
EXACT = 1e-6
_STEPS = 4


def by_year(quarterly: np.ndarray) -> np.ndarray:
    return np.asarray(quarterly.reshape(-1, 4).sum(axis=1))


def spliced(*candidates: np.ndarray) -> np.ndarray:
    """An indicator that grows on the year as the first of these that can say, so their seasons need not agree.

    Where none can, it keeps its last growth. Its first year is that of the first candidate to have a whole one.
    """
    logs = np.log(np.where(np.array(candidates) > 0, candidates, np.nan)).reshape(len(candidates), -1, 4)
    growth = np.full(logs[0, 1:].size, np.nan)
    for own in np.diff(logs, axis=1):
        growth = np.where(np.isnan(growth), own.ravel(), growth)
    growth = pd.Series(growth).ffill().fillna(0).to_numpy()
    years = np.vstack([np.zeros(4), growth.reshape(-1, 4).cumsum(axis=0)])
    for year, candidate in np.argwhere(np.isfinite(logs).all(axis=2).T)[:1]:
        years += logs[candidate, year] - years[year]
    return np.asarray(np.exp(years.ravel()))


def regrown(indicator: np.ndarray, growth: np.ndarray) -> np.ndarray:
    """The indicator with this growth on the year, as a ratio, where that is given. Elsewhere it has its own."""
    own_growth = np.r_[np.full(4, np.nan), indicator[4:] / indicator[:-4]]
    corrections = np.where(growth > 0, growth / own_growth, np.nan)
    built_up = np.nancumprod(corrections.reshape(-1, 4), axis=0)
    return np.asarray(indicator * built_up.ravel())


def kept_up(indicator: np.ndarray) -> np.ndarray:
    """For up to a year after its end, it keeps the growth on the year of its last two quarters."""
    held = np.flatnonzero(np.isfinite(indicator))
    if not len(held):
        return indicator
    end = held[-1] + 1
    recent_growth = (indicator[4:end] / indicator[: max(end - 4, 0)])[-2:]
    if not np.isfinite(recent_growth).any():
        return indicator
    later = np.arange(end, min(end + 4, len(indicator)))
    longer = indicator.copy()
    longer[later] = indicator[later - 4] * np.nanmean(recent_growth)
    return longer


def beside(indicator: np.ndarray, gdp: np.ndarray) -> np.ndarray:
    """For quarters that have GDP and not yet the indicator: it keeps its lead over GDP, and so does not swing."""
    return np.asarray(kept_up(indicator / gdp) * gdp)


def steady(published: np.ndarray) -> np.ndarray:
    """An indicator with no cycle and no season, at the series' own growth of its last years."""
    growth = np.log(published[4:] / published[:-4])
    recent = growth[np.isfinite(growth)][-4 * SEASON_YEARS :]
    return np.asarray(np.exp(np.arange(len(published)) * (recent.mean() / 4 if len(recent) else 0)))


def usual_by_season(values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """For each wanted position, the median of its season in the nearest years that have one."""
    usual = np.zeros(len(values))
    for season in range(4):
        held = np.flatnonzero(np.isfinite(values[season::4])) * 4 + season
        own = wanted[wanted % 4 == season]
        if len(held) and len(own):
            nearest = held[np.argsort(np.abs(held - own[:, None]), kind="stable")[:, :SEASON_YEARS]]
            usual[own] = np.median(values[nearest], axis=1)
    return usual


def benchmarked(
    published: np.ndarray,
    indicator: np.ndarray,
    totals: np.ndarray | None = None,
    annual_growth: np.ndarray | None = None,
    quarterly_growth: np.ndarray | None = None,
) -> np.ndarray:
    """From the first published quarter to the end of the arrays. Growth is a ratio to a year before."""
    is_held = published > 0
    if not is_held.any():
        return published
    unknown = np.flatnonzero(~is_held & (np.arange(len(published)) > is_held.argmax()))
    if not len(unknown):
        return published
    ratio = np.log(np.where(is_held, published, np.nan) / indicator)
    moved = np.union1d(unknown, unknown[unknown + 1 < len(ratio)] + 1)
    usual = usual_by_season(np.diff(ratio, prepend=np.nan), np.arange(len(ratio)))
    # A drift in the ratio is for the totals to show, so only the season is kept.
    usual -= np.repeat(usual.reshape(-1, 4).mean(axis=1), 4)
    for at in unknown:
        ratio[at] = ratio[at - 1] + usual[at]
    changes = (np.eye(len(ratio)) - np.eye(len(ratio), k=-1))[moved]
    targets = [
        target for target in _targets(published, totals, annual_growth, quarterly_growth) if target[0][unknown].any()
    ]
    for _ in range(_STEPS):
        values = np.nan_to_num(indicator * np.exp(ratio))
        rows = [changes / QUARTER_ERROR]
        misses = [(usual[moved] - changes @ np.nan_to_num(ratio)) / QUARTER_ERROR]
        for summed, base, size, error in targets:
            # The log of a sum, less that of the sum a year before where the target is growth.
            total, before = values @ summed, values @ base or 1.0
            rows.append(values * (summed / total - base / before) / error)
            misses.append(np.log(size * before / total) / error)
        ratio[unknown] += np.linalg.lstsq(np.vstack(rows)[:, unknown], np.hstack(misses))[0]
    return np.where(is_held, published, indicator * np.exp(ratio))


def revision_of(published: np.ndarray, totals: np.ndarray, year: int) -> float:
    """How far the totals were from the published quarters in the last earlier year that has both, in logs."""
    gaps = np.log(totals / by_year(published))[:year]
    return float(abs(gaps[np.isfinite(gaps)][-1:].sum()))


def _targets(
    published: np.ndarray,
    totals: np.ndarray | None,
    annual_growth: np.ndarray | None,
    quarterly_growth: np.ndarray | None,
) -> list[tuple[np.ndarray, np.ndarray, float, float]]:
    """The quarters that are added up, those of its base, what their ratio must be, and its error."""
    quarters = np.arange(len(published))
    first = int((published > 0).argmax())
    targets = []
    for year in range(-(-first // 4), len(published) // 4):
        own = (quarters // 4 == year).astype(float)
        if annual_growth is not None and annual_growth[year] > 0 and 4 * year - 4 >= first:
            targets.append((own, np.roll(own, -4), annual_growth[year], EXACT))
        elif totals is not None and totals[year] > 0:
            # A total that was revised after its year's first quarters were published would put the whole revision
            # into the rest. It counts for less the more that it has been revised.
            is_partly_published = (published[quarters // 4 == year] > 0).any()
            error = revision_of(published, totals, year) if is_partly_published else 0
            targets.append((own, 0 * own, totals[year], max(error, EXACT)))
    for at in np.flatnonzero(quarterly_growth > 0) if quarterly_growth is not None else ():
        if quarterly_growth is not None and at - 4 >= first:
            own = (quarters == at).astype(float)
            targets.append((own, np.roll(own, -4), quarterly_growth[at], 100 * EXACT))
    return targets
