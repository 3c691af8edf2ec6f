"""Run the source that the code generators write."""

from collections.abc import Mapping
from typing import Any

from model.kit.declaring.parameter import Prior


def loaded(code: str) -> dict[str, Any]:
    module: dict[str, Any] = {}
    exec(compile(code, "<compiled model>", "exec"), module)
    return module


def priors_of(module: Mapping[str, Any]) -> dict[str, Prior]:
    return {name: Prior(*prior) for name, prior in module["PRIORS"].items()}
