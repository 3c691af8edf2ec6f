"""Whole runs beside those of another commit, in turns and with the same interpreter. It prints a Markdown table.

git worktree add ../release COMMIT
python benchmarks/beside_release.py ../release --data ../shared/data
"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb
from measure import time_and_memory

from flows.compute.version import PACKAGES

TITLES = {"demo": "`rusmacro demo`", "first": "First run", "nothing": "Nothing new", "update": "A quarter's update"}
COMMAND = (sys.executable, "-P", "-c", "from flows.cli import main; main()")
PUBLISHED = (0, 3)
"""The exit codes of a run that published."""
NUMBERS = """
SELECT count(*), sum(hash(model, conditioning, series_id, origin, horizon, value, lower_80)::HUGEINT)
FROM forecasts WHERE run_id = (SELECT max(run_id) FROM runs)
"""
# Without the newest period of each series, and with other figures for two years of GDP.
A_QUARTER_EARLIER = """
DELETE FROM observations WHERE (series_id, period) IN (
    SELECT (series_id, max(period)) FROM observations JOIN series USING (series_id)
    WHERE frequency IN ('M', 'Q') GROUP BY series_id HAVING max(period) >= '2025-01-01'
);
UPDATE observations SET value = 0.995 * value
WHERE regexp_matches(series_id, '^gdp_(real_[0-9]+|nominal_sna08)$') AND period >= '2024-01-01';
UPDATE meta SET value = '' WHERE key = 'adjusted_by'
"""


class Taken(NamedTuple):
    seconds: float
    gigabytes: float


class Checkout:
    """Each row of the table is a method."""

    def __init__(self, code: Path, scratch: Path, data: Path | None, models: str | None) -> None:
        self._code, self._scratch, self._data = code.resolve(), scratch, data
        self._options = ["--models", models] if models else []
        self._home = scratch / "first"
        # As an install does, so that neither pays for compiling its source.
        for package in PACKAGES:
            compileall.compile_dir(self._code / package, quiet=1)

    def demo(self) -> Taken:
        return self._rusmacro(self._emptied("demo"), "demo", *self._options)

    def first(self) -> Taken:
        return self._run(self._emptied("first"), "--from", self._data)

    def nothing(self) -> Taken:
        before = self._first_numbers()
        taken = self._run(self._home, "--from", self._data)
        self._require(before, self._home)
        return taken

    def update(self) -> Taken:
        """The files are already read and adjusted when the clock starts."""
        expected, home = self._first_numbers(), self._emptied("update")
        self._rusmacro(home, "load", self._data)
        with duckdb.connect(home / "warehouse.duckdb") as connection:
            connection.execute(A_QUARTER_EARLIER)
        # The first run's results shorten the run of a quarter ago. It marks those that it uses, and the rest must go.
        shutil.copytree(self._home / "cache", home / "cache", dirs_exist_ok=True)
        started = time.time()
        self._run(home, "--skip-download")
        for result in (home / "cache" / "results").iterdir():
            if result.stat().st_mtime < started:
                result.unlink()
        self._rusmacro(home, "rebuild")
        taken = self._run(home, "--from", self._data)
        self._require(expected, home)
        return taken

    def _first_numbers(self) -> object:
        if not self._home.exists():
            self.first()
        return _numbers(self._home)

    def _require(self, numbers: object, home: Path) -> None:
        if _numbers(home) != numbers:
            print(f"**The forecasts of {self._code} in {home.name} differ from those of its first run.**", flush=True)

    def _emptied(self, name: str) -> Path:
        shutil.rmtree(self._scratch / name, ignore_errors=True)
        return self._scratch / name

    def _run(self, home: Path, *arguments: object) -> Taken:
        return self._rusmacro(home, "run", "--no-email", *self._options, *arguments)

    def _rusmacro(self, home: Path, *arguments: object) -> Taken:
        print(self._code.name, *arguments, file=sys.stderr, flush=True)
        environment = os.environ | {"PYTHONPATH": str(self._code)}
        return Taken(*time_and_memory(*COMMAND, *arguments, "--home", home, environment=environment, allowed=PUBLISHED))


def _numbers(home: Path) -> object:
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(NUMBERS).fetchall()


def _line(row: str, ours: list[Taken], theirs: list[Taken]) -> str:
    """The median of the seconds, and the highest peak of memory."""
    seconds = [statistics.median(taken.seconds for taken in own) for own in (ours, theirs)]
    peaks = [max(taken.gigabytes for taken in own) for own in (ours, theirs)]
    cells = [f"{time_taken:.1f} s, {peak:.2f} GB" for time_taken, peak in zip(seconds, peaks, strict=True)]
    return f"| {TITLES[row]} | {cells[0]} | {cells[1]} | {seconds[0] / seconds[1]:.2f} |"


def _commit_of(checkout: Path) -> str:
    answer = subprocess.run(["git", "-C", checkout, "rev-parse", "--short", "HEAD"], capture_output=True, text=True)
    return answer.stdout.strip() or checkout.name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, help="a checkout of the other commit")
    parser.add_argument("--data", type=Path, help="the publishers' files, for every row but the demo")
    parser.add_argument("--rows", nargs="+", choices=TITLES, default=list(TITLES))
    parser.add_argument("--turns", type=int, default=1, help="how many times each checkout does each row")
    parser.add_argument("--models", help="only these, between commas")
    parser.add_argument("--keep", type=Path, help="a folder for the homes; a later call uses the first runs in it")
    given = parser.parse_args()
    if not (given.other / "flows").is_dir():
        parser.error(f"{given.other} is no checkout of rusmacro")
    if given.rows != ["demo"] and not given.data:
        parser.error("these rows need --data")
    with TemporaryDirectory() as folder:
        scratch = (given.keep or Path(folder)).resolve()
        ours = Checkout(Path(__file__).parents[1], scratch / "ours", given.data, given.models)
        theirs = Checkout(given.other, scratch / "theirs", given.data, given.models)
        print(f"| Measure | Ours | `{_commit_of(given.other)}` | Ratio |\n|---|--:|--:|--:|", flush=True)
        for row in (row for row in TITLES if row in given.rows):
            taken: dict[Checkout, list[Taken]] = {ours: [], theirs: []}
            for turn in range(given.turns):
                for checkout in (theirs, ours) if turn % 2 == 0 else (ours, theirs):
                    taken[checkout].append(getattr(checkout, row)())
            print(_line(row, taken[ours], taken[theirs]), flush=True)


if __name__ == "__main__":
    main()
