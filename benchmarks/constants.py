"""How far the headline scores rest on the stated constants: python benchmarks/constants.py HOME [DRAWS]

Each draw moves every constant up or down by a third at once. It runs the models that use them again, beside the home's
stored forecasts of the others, and makes the outlook on all its days. The result is Markdown, for docs/accuracy.md.
"""

import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from model.constants import CONSTANTS

MOVED_BY = 1 / 3
DRAWS = 7
RERUN = ("nowcast", "nowcast_trend", "assumptions", "monthly_rules", "bvar", "gap")
SCORED = {
    "gdp_real": "Real GDP, RMSE over 1–8 quarters",
    "cpi": "Consumer prices, RMSE over 1–12 months",
    "wage": "Wages, the same",
    "key_rate": "The key rate, the same",
}
SERIES = (*SCORED, "unemployment_rate", "usd_rub_average")
MAIN = ("gdp", "cpi_dec_dec", "key_rate_average", "usd_rub_average", "wage", "unemployment_rate")
CRISIS_YEARS = (2015, 2020, 2022)


def move_the_constants(seed: int) -> None:
    """Before any model is imported, since each reads its own as it is."""
    signs = np.random.default_rng(seed).choice([-1, 1], len(CONSTANTS))
    for (name, constant), sign in zip(CONSTANTS.items(), signs, strict=True):
        value = float(min(constant.value * (1 + sign * MOVED_BY), constant.at_most))
        CONSTANTS[name] = constant._replace(value=round(value) if isinstance(constant.value, int) else value)


def scores_of(home: Path, seed: int | None) -> dict[str, float]:
    if seed is not None:
        move_the_constants(seed)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["RUSMACRO_CACHE"] = cache
        return _scores(home)


def _scores(home: Path) -> dict[str, float]:
    from flows.compute.reuse import Recording
    from flows.steps.stored import stored_dataset
    from model.backtesting import backtest, evaluation
    from model.data import long_table
    from model.interface import Traits
    from model.outlook import days, stage
    from model.registry import MODELS
    from model.targets import TARGETS
    from warehouse.connect import reading
    from warehouse.tables import query

    with reading(home / "warehouse.duckdb") as connection:

        def stored(table: str) -> pd.DataFrame:
            return query(connection, f"SELECT * EXCLUDE (run_id) FROM {table} SEMI JOIN current_run USING (run_id)")

        data = Recording(stored_dataset(connection))
        kept = stored("forecasts").query("conditioning == 'ex_ante' and model not in @RERUN and model != 'combined'")
        forecast_days, actuals, newest = (
            stored("forecast_days"),
            stored("outlook_actuals"),
            stored("outlook")["made_on"].max(),
        )
        bank = stored("outlook_errors").query("forecaster == 'Bank of Russia'")

    targets = [target for target in TARGETS if target.series_id in SERIES]
    jobs = backtest.plan_jobs([MODELS[name]() for name in RERUN], TARGETS, data)
    jobs = [days.with_the_outlooks_record(job, data) for job in jobs if not set(job.targets).isdisjoint(targets)]
    outcomes = [backtest.run_job(job, data).only(SERIES) for job in jobs]
    forecasts = [backtest.rows_of(kept, SERIES)[backtest.FORECAST_COLUMNS], *(it.forecasts for it in outcomes)]
    traits = {name: Traits.of(model) for name, model in MODELS.items()}
    near = stage.combine(stage.Members(forecasts, targets, traits), data)["near_forecasts"]
    every_day = days.outlook_days(newest.date(), bank["made_on"].dt.date)
    made = stage.make_outlook(stage.Inputs(near, stage.far_forecasts(outcomes), forecast_days, every_day), data)

    outcomes_by_period = long_table({series_id: data[series_id] for series_id in SERIES})
    errors = evaluation.with_errors(
        made["combined"], outcomes_by_period, [it.series_id for it in targets if it.is_rate]
    )
    errors = errors[(errors["series_id"] == "gdp_real") | (errors["origin"] >= backtest.FIRST_ORIGINS["M"])]
    rmse = errors.groupby(["series_id", "horizon"])["miss"].apply(_rms).groupby("series_id").mean()
    outlook = made["outlook"].query("not is_actual").astype({"made_on": "datetime64[us]"})
    outlook = outlook.merge(actuals.rename(columns={"value": "actual"}))
    return {title: rmse[name] for name, title in SCORED.items()} | _of_the_years(outlook, bank)


def _of_the_years(outlook: pd.DataFrame, bank: pd.DataFrame) -> dict[str, float]:
    outlook = outlook.assign(years_ahead=outlook["year"] - outlook["made_on"].dt.year)
    scores = {}
    beside_the_bank = outlook.query("years_ahead == 0").merge(bank[["made_on", "indicator", "year", "theirs"]])
    for indicator, title in (("gdp", "GDP growth"), ("cpi_dec_dec", "December inflation")):
        rows = beside_the_bank[beside_the_bank["indicator"] == indicator]
        ratio = _rms(rows["value"] - rows["actual"]) / _rms(rows["theirs"] - rows["actual"])
        scores[f"This year's {title}, RMSE over the Bank's"] = ratio

    monthly = outlook[(outlook["made_on"].dt.day == 15) & outlook["indicator"].isin(MAIN)].dropna(subset="lower_80")
    is_inside = monthly["actual"].between(monthly["lower_80"], monthly["upper_80"])
    for years_ahead, title in enumerate(("this year", "the next", "the one after")):
        scores[f"Inside the 80% band, {title}, %"] = 100 * is_inside[monthly["years_ahead"] == years_ahead].mean()
    growth = monthly.query("indicator == 'gdp' and years_ahead == 0 and year not in @CRISIS_YEARS")
    scores["Monthly change in the GDP forecast, RMS"] = _rms(growth.groupby("year")["value"].diff())
    return scores


def _rms(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def main() -> None:
    home = Path(sys.argv[1])
    draws = int(sys.argv[2]) if len(sys.argv) > 2 else DRAWS
    seeds = [None, *range(draws)]
    # A fresh process for each draw.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        as_stated, *moved = pool.map(scores_of, [home] * len(seeds), seeds)
    print("\n\n## With the constants moved\n")
    print(f"`python benchmarks/constants.py HOME` moves all {len(CONSTANTS)} [stated constants](outlook.md#constants)")
    capped = sum(it.value * (1 + MOVED_BY) > it.at_most for it in CONSTANTS.values())
    print(f"up or down by a third at once, in {draws} seeded draws; {capped} rise by less, to the limits in the list.")
    print("The papers' models keep their stored forecasts.\n")
    print("| Score | As stated | Lowest | Median | Highest |\n| --- | --: | --: | --: | --: |")
    for title, values in pd.DataFrame(moved).items():
        figures = (as_stated[title], values.min(), values.median(), values.max())
        decimals = 0 if title.endswith("%") else 2
        print(f"| {title} | " + " | ".join(f"{figure:.{decimals}f}" for figure in figures) + " |")


if __name__ == "__main__":
    main()
