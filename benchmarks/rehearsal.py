"""Eight quarterly runs in a row: python -m benchmarks.rehearsal LOADED_HOME FOLDER [quarters] [withheld]

LOADED_HOME holds the real files. FOLDER gets the rehearsal's homes, whose reports are there to be read. The peer of the
last update is a first run on the same files. It exits 1 if anything that docs/review.md promises does not hold.
"""

import datetime as dt
import shutil
import sys
import time
from pathlib import Path

import pandas as pd
import time_machine

from flows.config.home import Home
from flows.notices import problems
from flows.steps.pipeline import RunResult
from flows.steps.stored import stored_dataset
from model.registry import MODELS
from model.targets import TARGETS
from tests.support import replay
from tests.support.files import rows
from warehouse.connect import reading

QUARTERS = pd.period_range("2024Q1", "2025Q4", freq="Q")
REVISED_IN, REBASED_IN, WITHHELD_IN = "2024Q4", "2025Q2", pd.Period("2025Q3")
SETTINGS = "[models]\nfirst_quarter = '2021Q1'\nfirst_month = '2022-07'\nfirst_year = '2020'\n"
SAME_NUMBER, SAME_GROWTH = 1e-6, 0.005


def run_on(home: Home, quarter: pd.Period, title: str) -> RunResult:
    started = time.perf_counter()
    with time_machine.travel(dt.datetime.combine(replay.day_of(quarter), dt.time(4), dt.UTC)):
        result = replay.run(home)
    print(f"{title}: {time.perf_counter() - started:.0f} s, {len(result.flags)} flags")
    for finding in (*result.flags, *problems(result.notices)):
        print(f"    {finding}", flush=True)
    return result


def replay_quarters(releases: replay.Replay, folder: Path) -> dict[str, bool]:
    home = Home.at(folder / "updated")
    results, misses = {}, []
    for quarter in QUARTERS:
        releases.deliver(home, quarter, is_first=quarter == QUARTERS[0])
        home.settings.write_text(SETTINGS)
        results[quarter] = run_on(home, quarter, str(quarter))
        scored = {(run_id, period): actual for run_id, period, actual in replay.scored_gdp(home)}
        for earlier in QUARTERS[(quarter > QUARTERS) & (quarter - 4 <= QUARTERS)]:
            outcome = scored.get((results[earlier].run_id, quarter), float("inf"))
            misses.append(abs(outcome - releases.gdp_growth(quarter)))
        if quarter in (WITHHELD_IN - 1, WITHHELD_IN):
            shutil.copytree(home.folder, folder / str(quarter), symlinks=True)

    fresh = Home.at(folder / "fresh")
    shutil.copytree(home.inbox, fresh.inbox)
    fresh.settings.write_text(SETTINGS)
    first_run = run_on(fresh, QUARTERS[-1], "a first run on the same files")
    updated = replay.numbers(home, results[QUARTERS[-1]].run_id)
    difference, where = replay.largest_difference(updated, replay.numbers(fresh, first_run.run_id))
    flagged = sum(bool(result.flags) for result in results.values())
    return {
        f"the update's {len(updated)} numbers are a first run's, within {difference:.1e} ({where})": difference
        < SAME_NUMBER,
        f"{len(misses)} forecasts of GDP are scored on outcomes within {max(misses):.4f} points": max(misses)
        < SAME_GROWTH,
        f"{flagged} of {len(QUARTERS)} clean quarters are flagged": flagged <= 1,
        "no run has a problem": not any(problems(result.notices) for result in results.values()),
    }


def withhold_sources(releases: replay.Replay, folder: Path) -> dict[str, bool]:
    whole = Home.at(folder / str(WITHHELD_IN))
    outlook, models = published(whole)
    findings = {}
    for source in needed_sources(releases, whole):
        home = Home.at(folder / "withheld")
        shutil.rmtree(home.folder, ignore_errors=True)
        shutil.copytree(folder / str(WITHHELD_IN - 1), home.folder, symlinks=True)
        # Whatever does not read this source is then not computed again.
        shutil.copytree(whole.cache, home.cache, dirs_exist_ok=True)
        releases.deliver(home, WITHHELD_IN, withheld=source)
        result = run_on(home, WITHHELD_IN, f"without {source}")
        without, models_left = published(home)
        moves = ((without["value"] - outlook["value"]).abs() / outlook["band"]).dropna()
        dropped = sorted(models - models_left)
        found = f"without {source}, {moves.idxmax()} moves by {moves.max():.2f} of its band; dropped {dropped}"
        findings[f"{found}; {len(result.flags)} flags"] = bool(result.flags) or (moves.max() <= 0.5 and not dropped)
    return findings


def published(home: Home) -> tuple[pd.DataFrame, set[str]]:
    """The current outlook with the width of its 80% bands, and the models that forecast."""
    current = "published AND run_id = (SELECT run_id FROM current_run)"
    figures = rows(home, f"SELECT indicator || ' ' || year, value, upper_80 - lower_80 FROM outlook WHERE {current}")
    outlook = pd.DataFrame(figures, columns=["figure", "value", "band"]).set_index("figure").astype(float)
    return outlook, {name for (name,) in rows(home, f"SELECT DISTINCT model FROM forecasts WHERE {current}")}


def needed_sources(releases: replay.Replay, home: Home) -> list[str]:
    """Of that quarter's release, those behind a forecast series or a series that a model names."""
    needs = [model().needs() for model in MODELS.values()]
    needed = {name for need in needs for name in (*need.required, *need.optional)} | {it.series_id for it in TARGETS}
    with reading(home.warehouse) as connection:
        inputs = frozenset().union(*map(stored_dataset(connection).plan.ancestors, needed))
    release = releases.release(WITHHELD_IN)
    return sorted(set(release.loc[release["series_id"].isin(inputs), "source"]))


if __name__ == "__main__":
    releases = replay.Replay.of(Home.at(sys.argv[1]), REVISED_IN, REBASED_IN)
    parts, held = {"quarters": replay_quarters, "withheld": withhold_sources}, True
    for part in sys.argv[3:] or parts:
        for finding, holds in parts[part](releases, Path(sys.argv[2])).items():
            print("holds:" if holds else "FAILS:", finding, flush=True)
            held &= holds
    sys.exit(not held)
