"""One folder for a maintainer, with what came of each download that failed and the error that it gave."""

import datetime as dt
import re
import shutil
from importlib.metadata import version
from pathlib import Path
from urllib.parse import unquote, urlsplit

from flows.errors import UsageError
from flows.steps.downloading import Outcome

_PASSWORD = re.compile(r"(?<=://)[^/@\s]+@")
_LONGEST_NAME = 80


def prepare_folder(folder: Path) -> None:
    """Before anything is fetched, so that a wrong folder costs no wait."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_empty = not any(folder.iterdir())
    except OSError as error:
        raise UsageError(f"{folder} cannot be made a folder: {error.strerror}") from None
    if not is_empty:
        raise UsageError(f"{folder} is not empty; name a new folder for --save")


def save_failures(outcomes: list[Outcome], folder: Path) -> int:
    """The number of downloads saved, each in a folder of its own name."""
    failed = [outcome for outcome in outcomes if not outcome.is_sound]
    for outcome in failed:
        own_folder = folder / outcome.location.name
        own_folder.mkdir()
        lines = [f"rusmacro {version('rusmacro')}, {dt.date.today()}", *(f"{it.level}: {it}" for it in outcome.notices)]
        for number, (url, copy) in enumerate(outcome.replies.items(), 1):
            name = f"{number}_{_name_in(url)}{copy.suffix}"
            shutil.copyfile(copy, own_folder / name)
            lines.append(f"{name} came from {url}")
        (own_folder / "error.txt").write_text(_PASSWORD.sub("", "\n".join(lines)) + "\n", encoding="utf-8")
    return len(failed)


def _name_in(url: str) -> str:
    """Some readers take a date from the name, so it is kept, but for what a disk may refuse."""
    stem = Path(unquote(urlsplit(url).path)).stem
    return re.sub(r"[^\w-]+", "_", stem)[:_LONGEST_NAME] or "page"
