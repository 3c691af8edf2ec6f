"""A view beside a released scenario, and publishing it again beside a run with nothing new.

    python benchmarks/views.py HOME [--no-runs]

The home must hold a full run, and is copied first.
"""

import shutil
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from measure import RUSMACRO, best_time, time_and_memory

import rusmacro
from flows.config.home import Home
from flows.config.scenario_file import parse_scenario
from flows.steps.scenarios import scenario_paths

OIL_DOWN = "[oil_price]\npercent = -30"
RUN = ("run", "--skip-download", "--no-email")


def view_of(outlook: pd.DataFrame, slower_by: float) -> str:
    """Near the model's own figures for the year before its last, so that it suits any vintage."""
    year = outlook.columns[-2]
    figures = outlook[year]
    rows = [
        ("gdp", year, figures["gdp"] - slower_by),
        ("cpi_dec_dec", year, figures["cpi_dec_dec"] + 0.5),
        ("cpi_mom", f"{year}-07", 101.2),
        *(("key_rate", f"{year}Q{quarter}", figures["key_rate_average"] + 2 - quarter / 2) for quarter in range(1, 5)),
    ]
    return "".join(f"{series},{period},{value:.2f}\n" for series, period, value in rows)


def time_scenarios(home: Path, view: str) -> None:
    def through_every_model(text: str) -> None:
        scenario_paths(Home.at(home), [parse_scenario(text, "benchmark")], [[]])

    ours, released = (best_time(partial(through_every_model, text)) for text in (view, OIL_DOWN))
    print(f"a view through the outlook and the models: {ours:.2f} s; oil down 30% {released:.2f} s")
    ours, released = (best_time(partial(rusmacro.outlook, text, home=home)) for text in (view, OIL_DOWN))
    print(f"through the outlook alone: {ours:.2f} s; oil down 30% {released:.2f} s")


def time_runs(home: Path, views: list[str]) -> None:
    def run_time(*options: object) -> float:
        seconds, _ = time_and_memory(RUSMACRO, *RUN, *options, "--home", home)
        return seconds

    # The first run in a copy may find its code or its caches changed.
    run_time()
    nothing_new = min(run_time() for _ in views)
    file, times = home.with_name("view.csv"), []
    for view in views:
        file.write_text(view, encoding="utf-8")
        times.append(run_time("--assume", file))
    first, *changed = times
    print(f"publishing a view: {first:.1f} s; changed {min(changed):.1f} s; a run with nothing new {nothing_new:.1f} s")


def main(home: Path, with_runs: bool) -> None:
    outlook = rusmacro.outlook(home=home)
    views = [view_of(outlook, slower_by) for slower_by in (0.3, 0.5, 0.7)]
    time_scenarios(home, views[0])
    if with_runs:
        time_runs(home, views)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(shutil.copytree(sys.argv[1], Path(folder) / "home", symlinks=True)), "--no-runs" not in sys.argv)
