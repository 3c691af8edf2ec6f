"""Fingerprints of the code, so that a stored result can say what made it."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

PACKAGES = ("flows", "ingest", "model", "reports", "rusmacro", "warehouse")


@cache
def code_hash(*packages: str) -> str:
    digest = hashlib.sha256()
    for package in packages:
        for path in sorted((Path(__file__).parents[2] / package).rglob("*")):
            if path.is_file() and path.suffix != ".pyc":
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def code_version() -> str:
    return f"{version('rusmacro')}+{code_hash(*PACKAGES)}"


@cache
def environment_hash() -> str:
    """Of all that a model's numbers depend on, besides its data and settings."""
    libraries = [version(name) for name in ("numpy", "pandas", "scipy", "statsmodels", "sympy", "PyWavelets")]
    return hashlib.sha256(repr((code_hash("ingest", "model"), libraries)).encode()).hexdigest()[:16]
