"""Compile the models' equations on a spare core while Prefect starts, which the first time takes about as long."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flows.compute.garbage import collect_rarely
from model.interface import Model
from model.kit.compiling import CACHE_VARIABLE, cached_code
from model.registry import MODELS


@contextmanager
def precompiling(models: Sequence[Model], cache: Path) -> Iterator[None]:
    """Only a head start: whatever it has not done, or fails to do, the workers do."""
    modules = [model.equations for model in models if model.name in MODELS and model.equations]
    wanted = [module for module in modules if not any(cache.glob(f"{module}.*.py"))]
    if not wanted:
        yield
        return
    command, environment = [sys.executable, "-P", "-m", __name__, *wanted], os.environ | {CACHE_VARIABLE: str(cache)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


if __name__ == "__main__":
    collect_rarely()
    # The slowest to compile come last in a run's list.
    for name in reversed(sys.argv[1:]):
        cached_code(name)
