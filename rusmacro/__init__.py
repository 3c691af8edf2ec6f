"""rusmacro for a notebook. Nothing here publishes, stores or emails.

    import rusmacro
    rusmacro.find_series("inflation")
    rusmacro.series("gdp_real", as_of="2019-06-30")
    rusmacro.chart("inflation").save("inflation.png")

Each name is imported when it is first used, so that reading a series does not wait for the models.
"""

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rusmacro.common.moves import keep_released_paths

if TYPE_CHECKING:
    from model.benchmarks.univariate import Univariate
    from model.data import ModelError
    from model.interface import Model, Request
    from model.kit.fitting.stepped import SteppedModel
    from rusmacro.annual_table import outlook
    from rusmacro.charting import Figure, chart, charts
    from rusmacro.experiments import Backtest, backtest, scenario
    from rusmacro.reading import find_series, forecasts, scores, series, sql

__all__ = [
    "Backtest",
    "Figure",
    "Model",
    "ModelError",
    "Request",
    "SteppedModel",
    "Univariate",
    "backtest",
    "chart",
    "charts",
    "find_series",
    "forecasts",
    "outlook",
    "scenario",
    "scores",
    "series",
    "sql",
]
_MODULES = {
    **dict.fromkeys(("find_series", "forecasts", "scores", "series", "sql"), "rusmacro.reading"),
    **dict.fromkeys(("Backtest", "backtest", "scenario"), "rusmacro.experiments"),
    **dict.fromkeys(("Model", "Request"), "model.interface"),
    **dict.fromkeys(("Figure", "chart", "charts"), "rusmacro.charting"),
    "outlook": "rusmacro.annual_table",
    "ModelError": "model.data",
    "SteppedModel": "model.kit.fitting.stepped",
    "Univariate": "model.benchmarks.univariate",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'rusmacro' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__


def _refuse_hidden_packages() -> None:
    """Our packages have everyday names, and Python looks in the working folder first."""
    for package in ("flows", "ingest", "model", "reports", "warehouse"):
        spec = importlib.util.find_spec(package)
        found = [*(spec.submodule_search_locations or [str(spec.origin)])] if spec else []
        if found and Path(__file__).resolve().parents[1] / package not in [Path(it).resolve() for it in found]:
            raise ImportError(f"{found[0]} hides rusmacro's package {package!r}; rename it, or work in another folder")


_refuse_hidden_packages()
keep_released_paths()
