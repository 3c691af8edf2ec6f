"""The models that a home's settings add to ours."""

import importlib
import inspect
import re
import traceback
from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from flows.compute.own_code import OwnPackage
from flows.config.home import Home
from flows.errors import UsageError, nearest
from flows.notices import Notice
from model.interface import Model
from model.registry import MODELS
from model.targets import TARGETS

ENTRY_POINTS = "rusmacro.models"


def own_models(home: Home, listed: Mapping[str, Mapping[str, Any]]) -> tuple[list[Model], list[Notice]]:
    """A fault in the settings is a wrong call. One in a model's code is a problem that costs that model alone."""
    models, faults = [], []
    for name, stated in listed.items():
        place, options = f"{home.settings}: own_models.{name}", dict(stated)
        if name in MODELS or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
            raise UsageError(f"{place}: give it a name of Latin letters, digits and _ that none of our models has")
        try:
            kind = _class_of(home, name, str(options.pop("file", "")), place)
            model = named(_built(kind, options, place), name)
            model.needs(), model.groups(TARGETS), model.parts()
        except UsageError:
            raise
        except (Exception, SystemExit) as error:
            faults.append(Notice("problem", name, f"left out: {where_and_why(error, home.models)}", name))
        else:
            models.append(model)
    return models, faults


def named(model: Model, name: str = "") -> Model:
    """With whatever its class leaves unsaid: a name, a title, and a description from its docstring."""
    kind, own = type(model), vars(model)
    own["name"] = name or own.get("name") or vars(kind).get("name") or kind.__name__.lower()
    own.setdefault("title", vars(kind).get("title") or model.name.replace("_", " ").capitalize())
    own.setdefault("description", vars(kind).get("description") or " ".join((kind.__doc__ or "").split()))
    return model


def where_and_why(error: BaseException, folder: Path) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: {error.msg}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename).parent == folder]
    return "".join(f"{frame.filename}, line {frame.lineno}: " for frame in frames[-1:]) + repr(error)


def _class_of(home: Home, name: str, file: str, place: str) -> type[Model]:
    path = home.models / (file or f"{name}.py")
    if path.is_file() and path.parent == home.models and path.suffix == ".py":
        module = importlib.import_module(f"{OwnPackage.of(home.models).name}.{path.stem}")
        classes = [kind for kind in vars(module).values() if inspect.isclass(kind) and issubclass(kind, Model)]
        defined = [kind for kind in classes if kind.__module__ == module.__name__]
        chosen = [kind for kind in defined if vars(kind).get("name") == name] or defined
        if len(chosen) != 1:
            raise TypeError(f"{path} must define one subclass of rusmacro.Model, or one with name = {name!r}")
        return chosen[0]
    offered = entry_points(group=ENTRY_POINTS)
    if file or name not in offered.names:
        others = [*(other.stem for other in home.models.glob("*.py")), *offered.names]
        raise UsageError(
            f"{place}: there is no file {path}, and no entry point{nearest(name, others) if others else ''}"
        )
    kind: type[Model] = offered[name].load()
    return kind


def _built(kind: type[Model], options: dict[str, Any], place: str) -> Model:
    """An option is an argument of the class, or else replaces one of its attributes."""
    parameters = inspect.signature(kind).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    arguments = {key: value for key, value in options.items() if takes_any or key in parameters}
    attributes = [key for key in dir(kind) if not key.startswith("_") and not callable(getattr(kind, key))]
    for key in options.keys() - {*arguments, *attributes, "title", "description"}:
        raise UsageError(f"{place}: no option {key!r}{nearest(key, [*parameters, *attributes])}")
    model = kind(**arguments)
    # All of them stay with the model, whose attributes are part of the key under which its results are kept.
    vars(model).update(
        {key: value for key, value in options.items() if key not in arguments}, _options=sorted(options.items())
    )
    return model
