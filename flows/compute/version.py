"""Fingerprints of the code, so that a stored result can say what made it."""

import hashlib
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

PACKAGES = ("flows", "ingest", "model", "reports", "rusmacro", "warehouse")
_SHARED_PACKAGE = "rusmacro/common"


@cache
def code_hash(*packages: str) -> str:
    """Of these packages and of what they all share, down to the calendar's days off, which come from `holidays`."""
    digest = hashlib.sha256(version("holidays").encode())
    for package in sorted({*packages, _SHARED_PACKAGE}):
        for path in sorted((Path(__file__).parents[2] / package).rglob("*")):
            # A translation changes no number, and must not restart the backtests.
            if path.is_file() and path.suffix not in (".pyc", ".po"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def code_version() -> str:
    return f"{version('rusmacro')}+{code_hash(*PACKAGES)}"


@cache
def environment_hash() -> str:
    """Of all that a model's numbers depend on, besides its data and settings."""
    libraries = [version(name) for name in ("numpy", "pandas", "scipy", "statsmodels", "sympy", "PyWavelets", "casadi")]
    return hashlib.sha256(repr((code_hash("ingest", "model"), libraries)).encode()).hexdigest()[:16]


@cache
def source_hash(module: str) -> str:
    """Of the package that a module belongs to, or of the module if it has none. Empty for ours and the home's."""
    package = module.partition(".")[0]
    spec = None if package in PACKAGES else getattr(sys.modules.get(package), "__spec__", None)
    if spec is None or not (spec.origin or spec.submodule_search_locations):
        return ""
    files = [path for folder in spec.submodule_search_locations or () for path in sorted(Path(folder).rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files or [Path(spec.origin)])).hexdigest()[:16]
