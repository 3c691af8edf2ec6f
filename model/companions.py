"""What must be forecast beside the series that are asked for, so that they come out as in a full run."""

from collections.abc import Sequence

from model.combined import Combined
from model.gap import Gap
from model.interface import Model
from model.outlook import extending
from model.outlook.identities import BUDGET
from model.region.nation import SERIES
from model.region.plain import FollowsTheNation
from model.targets import NATIONAL_ACCOUNTS, Target

# The combination makes the forecasts of each set agree with one another.
_RECONCILED = (NATIONAL_ACCOUNTS, BUDGET.series)


def with_the_nation(asked: Sequence[Target], every: Sequence[Target], models: Sequence[Model]) -> list[Target]:
    """A region follows the published forecasts of GDP and prices, so it brings them."""
    ids = {target.series_id for target in asked}
    if any(isinstance(model, FollowsTheNation) and model.groups(asked) for model in models):
        ids |= set(SERIES.values())
    return [target for target in every if target.series_id in ids]


def with_the_reconciled(asked: Sequence[Target], every: Sequence[Target], models: Sequence[Model]) -> list[Target]:
    ids = {target.series_id for target in asked}
    if any(isinstance(model, Combined) for model in models):
        for together in _RECONCILED:
            if not ids.isdisjoint(together):
                ids |= set(together)
    return [target for target in every if target.series_id in ids]


def models_for(asked: Sequence[Target], every: Sequence[Target], models: Sequence[Model]) -> list[Model]:
    """Those that have a say in the forecasts of these series. `every` is what a full run forecasts."""
    every = list({target.series_id: target for target in (*every, *asked)}.values())
    needed = set(with_the_reconciled(with_the_nation(asked, every, models), every, models))
    is_combined = any(isinstance(model, Combined) for model in models)
    hands_over = is_combined and any(target.series_id in extending.SERIES for target in needed)

    def has_a_say(model: Model) -> bool:
        if isinstance(model, Combined) or (hands_over and isinstance(model, Gap)):
            return True
        return any(needed.intersection(group) for group in model.groups(every))

    return list(filter(has_a_say, models))
