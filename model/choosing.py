"""Which models a run has, and whose forecast it publishes."""

from collections.abc import Collection, Sequence

import pandas as pd

from model.backtesting.evaluation import REFERENCE
from model.combined import Combined
from model.interface import Model
from model.targets import Target


def models_to_run(available: Sequence[Model], names: Collection[str] | None, targets: Sequence[Target]) -> list[Model]:
    """Whatever forecasts is run beside the reference, which its scores need. Alone, `combined` brings them all."""
    chosen = set(names or (model.name for model in available))
    forecasters = {model.name for model in available if model.groups(targets)}
    if Combined.name in chosen and not chosen & forecasters:
        chosen |= forecasters
    if chosen & forecasters:
        chosen.add(REFERENCE)
    return [model for model in available if model.name in chosen]


def shown_models(forecasts: pd.DataFrame, scores: pd.DataFrame) -> dict[str, str]:
    """By series: the combination, or else the current forecast with the smallest errors against the reference's."""
    # The nowcast alone, which stops at one period, would make a poor outlook.
    current = forecasts.loc[forecasts["published"] & (forecasts["horizon"] == 2), ["series_id", "model"]].astype(str)
    ex_ante = scores[(scores["conditioning"] == "ex_ante") & (scores["span"] == "all")]
    ratios = ex_ante.groupby(["series_id", "model"])["relative_rmse"].mean().to_dict()

    def preference(series_id: str, model: str) -> tuple[bool, float, bool, str]:
        ratio = ratios.get((series_id, model))
        return model != Combined.name, float("inf") if pd.isna(ratio) else ratio, model != REFERENCE, model

    return {
        series_id: min(models, key=lambda model: preference(series_id, model))
        for series_id, models in current.groupby("series_id")["model"]
    }
