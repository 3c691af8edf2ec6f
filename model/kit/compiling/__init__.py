"""Compile a system, or take it from the disk. A model in the cache is neither derived again nor needs sympy."""

import hashlib
import importlib
import importlib.util
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from model.constants import CONSTANTS
from model.kit.solving.stepper import Stepper

if TYPE_CHECKING:
    from model.kit.deriving.system import System

CACHE_VARIABLE = "RUSMACRO_CACHE"
_KIT = Path(__file__).parents[1]


def compile_system(system: "System") -> Stepper:
    return Stepper(system_code(system))


def system_code(system: "System") -> str:
    """Refuses a system that fails the checks."""
    from model.kit.compiling import block_codegen, codegen, flow_codegen, stacked_codegen
    from model.kit.declaring.checks import require_sound

    require_sound(system)
    if flow_codegen.is_continuous(system):
        return flow_codegen.generate(system)
    if stacked_codegen.looks_ahead(system):
        return stacked_codegen.generate(system)
    return (block_codegen if system.economy.regressions else codegen).generate(system)


@cache
def compiled(module: str) -> Stepper:
    return Stepper(cached_code(module))


def cached_code(module: str, function: str = "system") -> str:
    """Of the system that a module's function gives, under a hash of the kit and of the files beside that module."""
    spec = importlib.util.find_spec(module)
    assert spec and spec.origin, f"there is no module {module}"
    own = Path(spec.origin).parent
    if own.parent.parent == _KIT.parent:
        # A form in a folder of its own stands on its model's files.
        own = own.parent
    folders = [own, *(package.parent for package in own.glob("*/__init__.py"))]
    sources = sorted({*_KIT.rglob("*.py"), *(path for folder in folders for path in folder.glob("*.py"))})
    # Stated constants are printed into the code.
    constants = repr([constant.value for constant in CONSTANTS.values()]).encode()
    key = hashlib.sha256(constants + b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    folder = Path(os.environ.get(CACHE_VARIABLE) or Path.home() / ".cache" / "rusmacro")
    path = folder / f"{module}.{function}.{key}.py"
    if code := _kept(path):
        return code
    folder.mkdir(parents=True, exist_ok=True)
    # A process that needs what another is compiling waits for it.
    with FileLock(folder / f"{module}.{function}.lock"):
        return _kept(path) or _made(path, module, function)


def _kept(path: Path) -> str | None:
    if not path.exists():
        return None
    code, _, digest = path.read_text(encoding="utf-8").rpartition("\n# ")
    return code if digest == _digest(code) else None


def _made(path: Path, module: str, function: str) -> str:
    code = system_code(getattr(importlib.import_module(module), function)())
    for outdated in set(path.parent.glob(f"{module}.{function}.*.py")) - {path}:
        outdated.unlink(missing_ok=True)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_text(f"{code}\n# {_digest(code)}", encoding="utf-8")
    partial.replace(path)
    return code


def _digest(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()
