"""Score forecasts against what happened."""

from collections.abc import Collection, Iterator
from itertools import product

import numpy as np
import pandas as pd

from model.backtesting.backtest import KEYS
from model.backtesting.closeness import theil, wavelet_closeness
from model.backtesting.intervals import COVERAGES, interval_score
from model.backtesting.significance import diebold_mariano, mincer_zarnowitz, unbiased

REFERENCE = "drift"
BREAK = pd.Timestamp("2022-01-01")
SCALE_YEARS = 5
_SCALE_WINDOW = pd.Timedelta(days=365) * SCALE_YEARS
_MEANS = ["mape", "mase", *(f"{kind}_{level}" for kind in ("coverage", "interval_score") for level in COVERAGES)]
_OTHERS = ["rmse", "bias", "relative_rmse", "dm_p_value", "bias_p_value", "mz_p_value", "theil", "wavelet_closeness"]
SCORE_COLUMNS = [*KEYS, "span", "horizon", "n", "n_intervals", *_MEANS, *_OTHERS]
_TERMS = [*_MEANS, "miss", "foreseen", "value", "actual"]
"""What is known of each forecast, in the order of the last axis of the arrays below."""


def with_errors(forecasts: pd.DataFrame, actuals: pd.DataFrame, rates: Collection[str]) -> pd.DataFrame:
    """Adds `actual`; `miss`, actual less forecast, and `foreseen`, the change from the origin, both in 100·log or in
    points for a rate; and `scale`, the mean absolute change on a year before over the years up to the origin."""
    table = forecasts.merge(actuals.rename(columns={"value": "actual"}), how="left", on=["series_id", "period"])
    table = table.merge(_at_origins(actuals), how="left", on=["series_id", "origin"])
    table["is_rate"] = table["series_id"].isin(rates)

    def change(to: pd.Series, start: pd.Series) -> pd.Series:
        ratio = to / start
        in_logs = 100 * np.log(ratio.where(ratio > 0))
        return in_logs.mask(table["is_rate"], to - start)

    return table.assign(
        miss=change(table["actual"], table["value"]), foreseen=change(table["value"], table.pop("start"))
    )


def _at_origins(actuals: pd.DataFrame) -> pd.DataFrame:
    table = actuals.sort_values("period").rename(columns={"period": "origin", "value": "start"})
    earlier = table.assign(origin=table["origin"] + pd.DateOffset(years=1)).rename(columns={"start": "before"})
    table = table.merge(earlier, how="left", on=["series_id", "origin"])
    changes = (table["start"] - table.pop("before")).abs().set_axis(table["origin"])
    scale = changes.groupby(table["series_id"].to_numpy()).transform(lambda it: it.rolling(_SCALE_WINDOW).mean())
    return table.assign(scale=scale.where(scale > 0).to_numpy())


def score(errors: pd.DataFrame) -> pd.DataFrame:
    """Each conditioning apart, on the origins that all its models and the reference have.

    A model whose inputs start late or end early, or that looks less far ahead, takes nothing from its rivals.
    """
    scored = _with_terms(errors.dropna(subset="miss"))
    rows = [row for series_id, table in scored.groupby("series_id") for row in _scores_of_series(series_id, table)]
    return pd.DataFrame(rows, columns=SCORE_COLUMNS)


def _scores_of_series(series_id: str, errors: pd.DataFrame) -> Iterator[dict[str, object]]:
    by_model = errors.pivot(index=["horizon", "origin"], columns=["conditioning", "model"], values=_TERMS)
    contestants = list(by_model["miss"].columns)
    terms = np.stack([by_model[name].to_numpy(float) for name in _TERMS], axis=-1)
    misses = by_model["miss"].to_numpy(float)
    horizons = by_model.index.get_level_values("horizon")
    origins = by_model.index.get_level_values("origin")
    is_scored = ~np.isnan(misses)
    is_excused = np.column_stack([_beyond_its_reach(own, origins, horizons) for own in is_scored.T])
    reference = contestants.index(("ex_ante", REFERENCE)) if ("ex_ante", REFERENCE) in contestants else None
    spans = {"all": True, "before_2022": origins < BREAK, "from_2022": origins >= BREAK}
    at_horizon = {horizon: horizons == horizon for horizon in horizons.unique()}
    for column, (conditioning, model) in enumerate(contestants):
        rivals = [other for other, (its_conditioning, _) in enumerate(contestants) if its_conditioning == conditioning]
        is_shared = is_scored[:, column] & (is_scored | is_excused)[:, rivals].all(axis=1)
        if reference is not None:
            is_shared &= is_scored[:, reference]
        for span, horizon in product(spans, at_horizon):
            chosen = is_shared & spans[span] & at_horizon[horizon]
            if chosen.any():
                label = {"model": model, "conditioning": conditioning, "series_id": series_id}
                reference_misses = None if reference is None else misses[chosen, reference]
                scores = _scores(terms[chosen, column], reference_misses, horizon)
                yield {**label, "span": span, "horizon": horizon, **scores}


def _beyond_its_reach(is_scored: np.ndarray, origins: pd.Index, horizons: pd.Index) -> np.ndarray:
    own_origins = origins[is_scored]
    is_outside = (origins < own_origins.min()) | (origins > own_origins.max())
    return np.asarray(is_outside | (horizons > horizons[is_scored].max()))


def _with_terms(errors: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's part in the scores that are plain means."""
    gap = (errors["actual"] - errors["value"]).abs()
    per_cent_of_actual = 100 * gap / errors["actual"].abs()
    terms = {"mape": per_cent_of_actual.replace(np.inf, np.nan), "mase": gap / errors["scale"]}
    for coverage in COVERAGES:
        width = errors.get(f"width_{coverage}", gap * np.nan)
        off_middle = errors["miss"] - (errors.get(f"above_{coverage}", width) - width)
        terms[f"coverage_{coverage}"] = (100.0 * (off_middle.abs() <= width)).where(width.notna())
        terms[f"interval_score_{coverage}"] = interval_score(off_middle, width, coverage)
    return errors.assign(**terms)


def _scores(terms: np.ndarray, reference_misses: np.ndarray | None, horizon: int) -> dict[str, float]:
    averaged = terms[:, : len(_MEANS)]
    misses, foreseen, values, actuals = terms[:, len(_MEANS) :].T
    counts = np.isfinite(averaged).sum(axis=0)
    means = np.nansum(averaged, axis=0) / np.where(counts, counts, np.nan)
    rmse = float(np.sqrt(np.mean(misses**2)))
    scores = {
        **dict(zip(_MEANS, means, strict=True)),
        "n": len(misses),
        "n_intervals": counts[_MEANS.index("coverage_80")],
        "rmse": rmse,
        "bias": misses.mean(),
        "bias_p_value": unbiased(misses, horizon),
        "mz_p_value": mincer_zarnowitz(misses, foreseen, horizon),
        "theil": theil(values, actuals),
        "wavelet_closeness": wavelet_closeness(values, actuals),
    }
    if reference_misses is not None and reference_misses.any():
        scores["relative_rmse"] = rmse / np.sqrt(np.mean(reference_misses**2))
        scores["dm_p_value"] = diebold_mariano(misses, reference_misses, horizon)
    return scores
