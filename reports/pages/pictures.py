"""From a specification to a picture, here by vl-convert and in a browser by the Vega that it carries.

Starting vl-convert takes most of a second, so what it makes is kept in the user's cache.
"""

import hashlib
import json
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from uuid import uuid4

from markupsafe import Markup

from reports.pages.charts import Chart
from reports.pages.vega_lite import Spec, bare, specification

SHARED_SCRIPT = "charts.js"
_PNG_SCALE = 2
_STATIC_WIDTH = 340
"""About that of a chart on a phone, or of one among four across a screen."""
_SECONDS_KEPT = 30 * 24 * 3600
_DIGEST_BYTES = 32


def as_svg(spec: Spec) -> str:
    def draw() -> bytes:
        import vl_convert

        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()

    return _kept("svg", json.dumps(spec), draw).decode()


def as_png(spec: Spec, scale: float = _PNG_SCALE) -> bytes:
    def draw() -> bytes:
        import vl_convert

        return vl_convert.svg_to_png(as_svg(spec), scale=scale)

    return _kept("png", json.dumps([spec, scale]), draw)


def static_plot(chart: Chart) -> Markup:
    """For a reader whose program runs no script. Vega escapes the texts in it."""
    height = round(chart.height * _STATIC_WIDTH / 400)
    return Markup(as_svg(bare(specification(chart), _STATIC_WIDTH, height)))


def as_attribute(chart: Chart) -> Markup:
    """Its specification, to stand between single quotes."""
    text = json.dumps(specification(chart), ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("&", "&amp;").replace("'", "&#39;").replace("<", "&lt;"))


@cache
def script() -> Markup:
    """Vega and charts.js, fit to stand inside a script element."""

    def bundle() -> bytes:
        import vl_convert

        return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;").encode()

    library = _kept("js", "vegaEmbed", bundle).decode()
    library = re.sub(r"<(?=/script|!--)", r"\\x3c", library, flags=re.IGNORECASE)
    own = files("reports").joinpath("templates", SHARED_SCRIPT).read_text(encoding="utf-8")
    # In a function, so that its short names stay its own.
    return Markup(f"(() => {{\n{library}\n}})();\n{own}")


def _kept(kind: str, key: str, make: Callable[[], bytes]) -> bytes:
    """A cache that is damaged, or that cannot be read or written, costs only time."""
    name = hashlib.sha256(f"{_library_version()} {key}".encode()).hexdigest()[:32]
    with suppress(OSError, RuntimeError):
        stored = (_cache_folder() / f"{name}.{kind}").read_bytes()
        content, digest = stored[:-_DIGEST_BYTES], stored[-_DIGEST_BYTES:]
        if hashlib.sha256(content).digest() == digest:
            return content
    content = make()
    # RuntimeError is for a user who has no home folder.
    with suppress(OSError, RuntimeError):
        _store(_cache_folder() / f"{name}.{kind}", content + hashlib.sha256(content).digest())
    return content


def _store(path: Path, content: bytes) -> None:
    # Private, since a picture may show a forecast that is not yet published.
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    partial = path.with_name(uuid4().hex)
    partial.write_bytes(content)
    partial.replace(path)
    _drop_old_files(path.parent)


@cache
def _drop_old_files(folder: Path) -> None:
    for path in folder.iterdir():
        if time.time() - path.stat().st_mtime > _SECONDS_KEPT:
            path.unlink(missing_ok=True)


def _cache_folder() -> Path:
    """Not a home's own cache, since all homes can share the script."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rusmacro" / "charts"


@cache
def _library_version() -> str:
    return version("vl-convert-python")
