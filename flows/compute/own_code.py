"""The home's `models/` folder as a package that travels to the workers with its source."""

import hashlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType


@dataclass(frozen=True)
class OwnPackage(MetaPathFinder, Loader):
    folder: Path
    sources: tuple[tuple[str, bytes], ...]
    """By the stem of each file."""

    @classmethod
    def of(cls, folder: Path) -> "OwnPackage":
        return _installed(folder, tuple((path.stem, path.read_bytes()) for path in sorted(folder.glob("*.py"))))

    @cached_property
    def name(self) -> str:
        """It changes with any of the files, so an edit is never mistaken for the old code, here or in a kept result."""
        return f"own_models_{hashlib.sha256(repr(self.sources).encode()).hexdigest()[:16]}"

    def __reduce__(self) -> tuple[object, ...]:
        return _installed, (self.folder, self.sources)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, stem = name.partition(".")
        if package != self.name or (stem and stem not in dict(self.sources)):
            return None
        return ModuleSpec(name, self, is_package=not stem)

    def exec_module(self, module: ModuleType) -> None:
        if stem := module.__name__.partition(".")[2]:
            module.__file__ = str(self.folder / f"{stem}.py")
            exec(compile(dict(self.sources)[stem], module.__file__, "exec"), vars(module))


def installed_packages() -> list[OwnPackage]:
    """Pickled ahead of a job, they install themselves wherever it is run."""
    return [finder for finder in sys.meta_path if isinstance(finder, OwnPackage)]


def _installed(folder: Path, sources: tuple[tuple[str, bytes], ...]) -> OwnPackage:
    package = OwnPackage(folder, sources)
    if package not in sys.meta_path:
        sys.meta_path.append(package)
    return package
