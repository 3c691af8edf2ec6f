"""The dates that are written into the models' code, such as the start of a regime, and a way to put them off."""

import ast
import datetime as dt
import inspect
import re
import sys
from functools import cache

import pandas as pd

from model.backtesting.backtest import FIRST_ORIGINS

_PERIOD = re.compile(r"20\d\d(Q[1-4]|-\d\d|-\d\d-\d\d)?")
_YEARS_PUT_OFF = 100
FIRST_YEAR = min(pd.Period(origin).year for origin in FIRST_ORIGINS.values())
"""No forecast is made before it, so an earlier date is known to all of them."""


def as_period(value):
    """None for what is no date, or is an early one. A date may also be written as a text, or as a whole year."""
    if isinstance(value, dt.date):
        value = pd.Period(value, "D")
    elif isinstance(value, str | int) and _PERIOD.fullmatch(str(value)):
        value = pd.Period(str(value))
    return value if isinstance(value, pd.Period) and value.year >= FIRST_YEAR else None


@cache
def modules_of(model_class):
    """Its own module and those of `model` that it imports, at any remove."""
    found, waiting = {}, [model_class.__module__]
    while waiting:
        name = waiting.pop()
        if name not in found and name in sys.modules and name.startswith("model."):
            found[name] = sys.modules[name]
            waiting += _imported_by(found[name])
    return tuple(found.values())


@cache
def _syntax_of(module):
    return ast.parse(inspect.getsource(module))


def _imported_by(module):
    for node in ast.walk(_syntax_of(module)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def dated_constants(modules):
    """The module, the name and the period of each."""
    return [
        (module, name, period)
        for module in modules
        for name, value in vars(module).items()
        if (period := as_period(value)) is not None
    ]


def dates_inside_functions(module):
    """They are out of the reach of `put_off_what_is_not_over`."""
    functions = [node for node in ast.walk(_syntax_of(module)) if isinstance(node, ast.FunctionDef | ast.Lambda)]
    return {
        f"{module.__name__}, line {node.lineno}: {node.value}"
        for function in functions
        for node in ast.walk(function)
        if isinstance(node, ast.Constant) and as_period(node.value) is not None
    }


def put_off_what_is_not_over(modules, day, monkeypatch):
    """As if whatever the code dates after the day never came."""
    for module, name, period in dated_constants(modules):
        if period.end_time.date() > day:
            monkeypatch.setattr(module, name, _put_off(getattr(module, name), period))


def _put_off(value, period):
    later = pd.Period(period.start_time + pd.DateOffset(years=_YEARS_PUT_OFF), period.freq)
    if isinstance(value, pd.Period):
        return later
    if isinstance(value, dt.date):
        return value.replace(year=later.year)
    return type(value)(str(later))
