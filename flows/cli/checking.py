"""The check command."""

import importlib

from flows.config.home import Home
from flows.errors import UsageError, nearest
from model.kit.declaring.description import describe
from model.registry import MODELS
from reports.pages.equations_page import render_equations


def check_model(home: Home, name: str) -> bool:
    """Whether every check passes. The page is written either way."""
    in_kit = {name: model.equations for name, model in MODELS.items() if model.equations}
    if name not in in_kit:
        raise UsageError(f"no model written in the kit is named {name!r}{nearest(name, in_kit)}")
    description = describe(importlib.import_module(in_kit[name]).system())
    page = home.reports / "models" / f"{name}.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(render_equations(description), encoding="utf-8")
    for title, faults in description["checks"]:
        print("\n  ".join([f"{'FAILS' if faults else 'passes'}: {title}", *faults]))
    print(f"Page: {page}")
    return not any(faults for _, faults in description["checks"])
