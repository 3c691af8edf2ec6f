"""What the command line prints: progress on standard error, results on standard output."""

import time
from collections.abc import Callable, Iterable

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars

from flows.notices import NEWS, Notice
from flows.progress import Pace, Progress, Result

SECONDS_BETWEEN_LOG_LINES = 10

# File names and cells are text, never markup.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def terminal_steps(title: str, work: Callable[[Progress], Result]) -> Result:
    """A bar in a terminal; in a log, a line now and then."""
    started = logged = time.monotonic()
    pace = Pace()
    columns = (TextColumn(title), BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Bars(*columns, console=err, transient=True, disable=not err.is_terminal) as bars:
        bar = bars.add_task("", total=None)

        def progress(done: int, total: int, doing: str) -> None:
            nonlocal logged
            time_left = pace.time_left(done, total)
            bars.update(bar, completed=done, total=total, description=", ".join(filter(None, [time_left, doing[:40]])))
            if time_left and not err.is_terminal and time.monotonic() - logged > SECONDS_BETWEEN_LOG_LINES:
                logged = time.monotonic()
                err.print(f"{title}: {done / total:.0%}, {time_left}")

        result = work(progress)
    err.print(f"{title}: done in {time.monotonic() - started:.1f} s")
    return result


def print_notices(notices: Iterable[Notice]) -> None:
    for notice in notices:
        if notice.level == "skipped":
            out.print(f"skipped: {notice}")
        elif notice.subject == NEWS:
            out.print(notice.message)
        elif notice.level != "note":
            err.print(f"{notice.level}: {notice}", style="red" if notice.level == "problem" else "yellow")
