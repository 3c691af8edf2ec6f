"""The models of a run, set up by its settings."""

from collections.abc import Sequence

from flows.config.settings import ModelOptions
from flows.errors import UsageError, nearest
from model.balance_regression import BalanceRegression
from model.bank import Bank
from model.choosing import models_to_run
from model.deaggregation import Deaggregation
from model.equilibrium import Equilibrium
from model.interface import Model
from model.producer import Producer
from model.region import Region
from model.registry import MODELS
from model.targets import TARGETS, regional_targets


def choose_models(names: Sequence[str] | None, options: ModelOptions) -> list[Model]:
    for name in names or ():
        if name not in MODELS:
            raise UsageError(f"no model {name!r}{nearest(name, MODELS)}")
    configured = (
        Deaggregation(options.deaggregation_form),
        Bank(options.bank_form, options.seed),
        Producer(options.seed),
        Region(options.region, options.seed, tuple(options.compared_regions)),
        Equilibrium(options.equilibrium_closure, options.seed),
        BalanceRegression(options.balance_regression_form),
    )
    models = {name: model() for name, model in MODELS.items()} | {model.name: model for model in configured}
    return models_to_run(list(models.values()), names, [*TARGETS, *regional_targets(options.region)])
