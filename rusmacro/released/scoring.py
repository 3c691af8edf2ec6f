"""Released as `model.backtesting.scoring` and `model.combined.combine`. `model.outlook.stage` has replaced them."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import pandas as pd

from model.combined import Combined
from model.data import Data
from model.interface import Model, Traits
from model.outlook.combining import combined_forecasts
from model.outlook.stage import Members, combine_and_score
from model.registry import MODELS
from model.targets import Target
from rusmacro.released.survey import against_survey

NOWCAST = "nowcast"


class Request(NamedTuple):
    forecasts: list[pd.DataFrame]
    targets: list[Target]
    combined: bool
    given: Collection[str] = ()
    """The models whose paths the combination takes as they are."""


def scored(request: Request, data: Data) -> dict[str, pd.DataFrame]:
    names = {name for table in request.forecasts for name in table["model"].unique()}
    members = Members(request.forecasts, request.targets, _traits_by_name(names, request.given), request.combined)
    tables = combine_and_score(members, data)
    if "weights" in tables and not all(target.region for target in request.targets):
        combined = tables["forecasts"].query("model == @name", local_dict={"name": Combined.name})
        tables["survey_forecasts"] = against_survey(combined, data)
    return tables


def combine(errors: pd.DataFrame, given: Collection[str] = ()) -> tuple[pd.DataFrame, pd.DataFrame]:
    return combined_forecasts(errors, _traits_by_name(errors["model"].unique(), given))


def _traits_by_name(names: Iterable[str], given: Collection[str]) -> dict[str, Traits]:
    return {name: Traits.of(MODELS.get(name, Model))._replace(is_given=name in given) for name in names}
