"""The check command."""

import importlib

from flows.config.home import Home
from flows.config.own_models import own_models, where_and_why
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError, nearest
from model.kit.declaring.description import describe
from model.kit.fitting.stepped import SteppedModel
from model.registry import MODELS
from reports.pages.equations_page import render_equations


def check_model(home: Home, name: str) -> bool:
    """Whether every check passes. The page is written either way."""
    own, faults = own_models(home, {key: it for key, it in read_settings(home).own_models.items() if key == name})
    for fault in faults:
        raise RunError(fault.message)
    models = [*(kind() for kind in MODELS.values()), *own]
    in_kit = {model.name: model for model in models if model.equations or isinstance(model, SteppedModel)}
    if name not in in_kit:
        raise UsageError(f"no model written in the kit is named {name!r}{nearest(name, in_kit)}")
    model = in_kit[name]
    try:
        system = (
            model.declare() if isinstance(model, SteppedModel) else importlib.import_module(model.equations).system()
        )
    except Exception as error:
        raise RunError(where_and_why(error, home.models)) from None
    description = describe(system)
    page = home.reports / "models" / f"{name}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render_equations(description), encoding="utf-8")
    for title, failures in description["checks"]:
        print("\n  ".join([f"{'FAILS' if failures else 'passes'}: {title}", *failures]))
    print(f"Page: {page}")
    return not any(faults for _, faults in description["checks"])
