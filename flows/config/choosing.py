"""The models and series of a run, set up by its settings."""

from collections.abc import Sequence

from flows.config.settings import ModelOptions, Settings, TargetOptions
from flows.errors import UsageError, did_you_mean, nearest
from flows.notices import Notice
from ingest.adjust.dataset import Dataset
from ingest.catalogue.regions import SUBJECTS
from model.backtesting.evaluation import REFERENCE
from model.balance_regression import BalanceRegression
from model.bank import Bank
from model.choosing import models_to_run
from model.deaggregation import Deaggregation
from model.equilibrium import Equilibrium
from model.interface import Model
from model.outlook.following import OnDrivers
from model.producer import Producer
from model.region import Region
from model.registry import MODELS
from model.targets import TARGETS, Target, regional_targets
from rusmacro.common.messages import Message

OWN_TOPIC = "Own series"
_CORE = ("gdp_real", "cpi")
"""There is no outlook without one of these."""


def choose_models(
    names: Sequence[str] | None, options: ModelOptions, own: Sequence[Model] = (), targets: Sequence[Target] = ()
) -> list[Model]:
    """`own` are the home's models, and `targets` its series. Stated drivers count in any run that forecasts."""
    on_drivers = [OnDrivers()] if any(target.drivers for target in targets) else []
    valid = [*MODELS, *(model.name for model in (*own, *on_drivers))]
    for name in names or ():
        if name not in valid:
            raise UsageError(f"no model {name!r}{nearest(name, valid)}")
    configured = (
        Deaggregation(options.deaggregation_form),
        Bank(options.bank_form, options.seed),
        Producer(options.seed, form=options.producer_form),
        Region(
            options.region,
            options.seed,
            tuple(options.compared_regions),
            form=options.region_form,
            pool=SUBJECTS,
            forecast_regions=tuple(forecast_regions(options)),
        ),
        Equilibrium(options.equilibrium_closure, options.seed, form=options.equilibrium_form),
        BalanceRegression(options.balance_regression_form),
    )
    models = {name: model() for name, model in MODELS.items()} | {model.name: model for model in configured}
    every_target = [*TARGETS, *regional_targets(options.region), *targets]
    available = [*models.values(), *own, *on_drivers]
    chosen = {model.name for model in models_to_run(available, names, every_target)}
    if REFERENCE in chosen:
        chosen.add(OnDrivers.name)
    return [model for model in available if model.name in chosen]


def stated_targets(settings: Settings, only: Sequence[str] | None) -> list[Target]:
    """Those that the settings or the call name, as far as they are known before the data are read."""
    in_settings = [Target(own.series, "", drivers=own.drivers) for own in settings.targets]
    return [*in_settings, *(Target(name, "") for name in only or ())]


def forecast_regions(options: ModelOptions) -> list[str]:
    """The home's own first. There are none where the settings ask for no other."""
    return list(dict.fromkeys([options.region, *options.regions])) if options.regions else []


def choose_targets(
    settings: Settings, data: Dataset, only: Sequence[str] | None, notices: list[Notice]
) -> list[Target]:
    """Ours, and the settings' own. One of those that cannot be forecast is a problem."""
    targets = {target.series_id: target for target in (*TARGETS, *regional_targets(settings.models.region))}
    for region in forecast_regions(settings.models)[1:]:
        targets |= {target.series_id: target for target in regional_targets(region, is_apart=True)}
    stated = {own.series: own for own in settings.targets}
    ours = set(targets)
    only = only and [*only, *_brought_by_drivers([stated[name] for name in only if name in stated], data)]
    stated |= {name: TargetOptions(series=name) for name in only or () if name not in stated}
    for name, own in stated.items():
        if only and name not in only:
            continue
        try:
            usual = target_of(name, data, targets.get(name))
        except UsageError as error:
            notices.append(Notice("problem", "Targets", str(error)))
            targets.pop(name, None)
            continue
        targets[name] = usual._replace(**own.model_dump(exclude={"series"}, exclude_defaults=True))
        if own.drivers and name in ours:
            notices.append(Notice("problem", "Targets", Message("drivers_of_ours", series=name)))
            targets[name] = targets[name]._replace(drivers=())
    return [target for target in targets.values() if not only or target.series_id in only]


def _brought_by_drivers(asked: Sequence[TargetOptions], data: Dataset) -> list[str]:
    """The series that must be forecast for the outlook to have these targets' drivers."""
    drivers = {driver for own in asked for driver in own.drivers}
    needed = {*drivers, *_CORE} if drivers else set()
    return [target.series_id for target in TARGETS if target.series_id in needed and target.series_id in data]


def target_of(series_id: str, data: Dataset, ours: Target | None = None) -> Target:
    if series_id not in data:
        close = did_you_mean(series_id, data.plan.series)
        raise UsageError(f"the warehouse has no series {series_id!r} to forecast{close}")
    series = data.plan.series[series_id]
    if series.frequency == "D":
        raise UsageError(f"{series_id} is daily, and only months, quarters and years are forecast")
    if series.estimated:
        raise UsageError(f"{series_id} is an estimate, and only published values can be scored")
    is_rate = series.unit in ("%", "% a year") or bool((data[series_id] <= 0).any())
    return ours or Target(series_id, OWN_TOPIC, is_rate)
