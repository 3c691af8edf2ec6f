"""The models of a run, set up by its settings."""

from collections.abc import Sequence

from flows.config.settings import ModelOptions
from flows.errors import UsageError, nearest
from model.backtesting import evaluation
from model.balance_regression import BalanceRegression
from model.bank import Bank
from model.combined import Combined
from model.deaggregation import Deaggregation
from model.equilibrium import Equilibrium
from model.interface import Model
from model.producer import Producer
from model.region import Region
from model.registry import MODELS
from model.targets import TARGETS, regional_targets


def choose_models(names: Sequence[str] | None, options: ModelOptions) -> list[Model]:
    """Whatever forecasts is run beside the reference, which its scores need. Alone, `combined` brings them all."""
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
    chosen = set(names or models)
    forecasters = {name for name, it in models.items() if it.groups([*TARGETS, *regional_targets(options.region)])}
    if Combined.name in chosen and not chosen & forecasters:
        chosen |= forecasters
    if chosen & forecasters:
        chosen.add(evaluation.REFERENCE)
    return [model for name, model in models.items() if name in chosen]
