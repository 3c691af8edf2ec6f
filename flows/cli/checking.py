"""The check command."""

import importlib

from flows.config.choosing import choose_models
from flows.config.home import Home
from flows.config.own_models import own_models, where_and_why
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError, nearest
from model.balance_regression import BalanceRegression
from model.bank import Bank
from model.bank.fitting import EQUATIONS as BANK_ALONE
from model.equilibrium import Equilibrium
from model.interface import Model
from model.kit.declaring.description import describe
from model.kit.deriving.system import System
from model.kit.fitting.stepped import SteppedModel
from model.region import Region
from model.region.forms import EQUATIONS_OF
from reports.pages.equations_page import render_equations


def check_model(home: Home, name: str) -> bool:
    """Whether every check passes. The page is written either way."""
    settings = read_settings(home)
    own, faults = own_models(home, {key: it for key, it in settings.own_models.items() if key == name})
    for fault in faults:
        raise RunError(fault.message)
    models = choose_models(None, settings.models, own)
    in_kit = {model.name: model for model in models if model.equations or isinstance(model, SteppedModel)}
    if name not in in_kit:
        raise UsageError(f"no model written in the kit is named {name!r}{nearest(name, in_kit)}")
    model = in_kit[name]
    try:
        system = _system_of(model)
    except Exception as error:
        raise RunError(where_and_why(error, home.models)) from None
    description = describe(system)
    page = home.reports / "models" / f"{name}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render_equations(description), encoding="utf-8")
    for option in ("form", "closure"):
        if chosen := getattr(model, option, None):
            print(f"{option.capitalize()}: {chosen}")
    for title, failures in description["checks"]:
        print("\n  ".join([f"{'FAILS' if failures else 'passes'}: {title}", *failures]))
    print(f"Page: {page}")
    return not any(faults for _, faults in description["checks"])


def _system_of(model: Model) -> System:
    """The equations that it solves, in the form that it was given."""
    module, function = model.equations, "system"
    match model:
        case SteppedModel():
            return model.declare()
        case Bank(form="improved" | "paper"):
            module = BANK_ALONE
        case Region(form="paper"):
            module = EQUATIONS_OF["paper"]
        case Equilibrium(form="paper") | BalanceRegression(form="paper"):
            function = "printed_system"
    system: System = getattr(importlib.import_module(module), function)()
    return system
