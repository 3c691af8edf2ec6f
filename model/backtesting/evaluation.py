"""Score forecasts against what happened."""

from collections.abc import Collection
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
_MEANS = ["mape", "mase", *(f"{kind}_{it}" for kind in ("coverage", "interval_score") for it in COVERAGES)]
_OTHERS = ["rmse", "bias", "relative_rmse", "dm_p_value", "bias_p_value", "mz_p_value", "theil", "wavelet_closeness"]
SCORE_COLUMNS = [*KEYS, "span", "horizon", "n", "n_intervals", *_MEANS, *_OTHERS]


def with_errors(forecasts: pd.DataFrame, actuals: pd.DataFrame, rates: Collection[str]) -> pd.DataFrame:
    """Adds `actual`; `miss`, actual less forecast, and `foreseen`, the change from the origin, both in 100·log or in
    points for a rate; and `scale`, the mean absolute change on a year before over the years up to the origin."""
    table = forecasts.merge(actuals.rename(columns={"value": "actual"}), how="left", on=["series_id", "period"])
    table = table.merge(_at_origins(actuals), how="left", on=["series_id", "origin"])
    table["is_rate"] = table["series_id"].isin(rates)

    def change(to: pd.Series, start: pd.Series) -> pd.Series:
        return (100 * np.log((to / start).where(to / start > 0))).mask(table["is_rate"], to - start)

    return table.assign(
        miss=change(table["actual"], table["value"]), foreseen=change(table["value"], table.pop("start"))
    )


def _at_origins(actuals: pd.DataFrame) -> pd.DataFrame:
    table = actuals.sort_values("period").rename(columns={"period": "origin", "value": "start"})
    earlier = table.assign(origin=table["origin"] + pd.DateOffset(years=1)).rename(columns={"start": "before"})
    table = table.merge(earlier, how="left", on=["series_id", "origin"])
    changes = (table["start"] - table.pop("before")).abs().set_axis(table["origin"])
    scale = changes.groupby(table["series_id"].to_numpy()).transform(
        lambda it: it.rolling(f"{365 * SCALE_YEARS}D").mean()
    )
    return table.assign(scale=scale.where(scale > 0).to_numpy())


def score(errors: pd.DataFrame) -> pd.DataFrame:
    """Each conditioning apart, on the origins that all its models and the reference have.

    A model whose inputs start late or end early, or that looks less far ahead, takes nothing from its rivals.
    """
    rows, names = [], [*_MEANS, "miss", "foreseen", "value", "actual"]
    for series_id, table in _with_terms(errors.dropna(subset="miss")).groupby("series_id"):
        wide = table.pivot(index=["horizon", "origin"], columns=["conditioning", "model"], values=names)
        labels, cells = list(wide["miss"].columns), np.stack([wide[name].to_numpy(float) for name in names], axis=-1)
        horizons, origins = (wide.index.get_level_values(name) for name in ("horizon", "origin"))
        misses, early = cells[..., len(_MEANS)], origins < BREAK
        reference = [at for at, label in enumerate(labels) if label == ("ex_ante", REFERENCE)]
        present = ~np.isnan(misses)
        outside = np.column_stack(
            [
                (origins < origins[it].min()) | (origins > origins[it].max()) | (horizons > horizons[it].max())
                for it in present.T
            ]
        )
        at_horizon = {horizon: horizons == horizon for horizon in horizons.unique()}
        for at, (conditioning, model) in enumerate(labels):
            rivals = [other for other, label in enumerate(labels) if label[0] == conditioning]
            shared = present[:, [at, *reference]].all(axis=1) & (present | outside)[:, rivals].all(axis=1)
            spans = {"all": shared, "before_2022": shared & early, "from_2022": shared & ~early}
            for span, horizon in product(spans, at_horizon):
                if (chosen := spans[span] & at_horizon[horizon]).any():
                    against = misses[chosen, reference[0]] if reference else None
                    rows.append(
                        (model, conditioning, series_id, span, horizon, *_scores(cells[chosen, at], against, horizon))
                    )
    return pd.DataFrame(rows, columns=SCORE_COLUMNS)


def _with_terms(errors: pd.DataFrame) -> pd.DataFrame:
    """Each forecast's part in the scores that are plain means."""
    gap = (errors["actual"] - errors["value"]).abs()
    terms = {"mape": (100 * gap / errors["actual"].abs()).replace(np.inf, np.nan), "mase": gap / errors["scale"]}
    for coverage in COVERAGES:
        width = errors.get(f"width_{coverage}", gap * np.nan)
        terms[f"coverage_{coverage}"] = (100.0 * (errors["miss"].abs() <= width)).where(width.notna())
        terms[f"interval_score_{coverage}"] = interval_score(errors["miss"], width, coverage)
    return errors.assign(**terms)


def _scores(cells: np.ndarray, reference: np.ndarray | None, horizon: int) -> tuple[float, ...]:
    terms, (misses, foreseen, values, actuals) = cells[:, : len(_MEANS)], cells[:, len(_MEANS) :].T
    counts = np.isfinite(terms).sum(axis=0)
    rmse = float(np.sqrt(np.mean(misses**2)))
    relative = p_value = np.nan
    if reference is not None and reference.any():
        relative, p_value = rmse / np.sqrt(np.mean(reference**2)), diebold_mariano(misses, reference, horizon)
    return (
        *(len(misses), counts[-1], *(np.nansum(terms, axis=0) / np.where(counts, counts, np.nan))),
        *(
            rmse,
            misses.mean(),
            relative,
            p_value,
            unbiased(misses, horizon),
            mincer_zarnowitz(misses, foreseen, horizon),
        ),
        *(theil(values, actuals), wavelet_closeness(values, actuals)),
    )
