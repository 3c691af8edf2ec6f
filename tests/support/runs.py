"""Runs on a small economy, without Prefect."""

import numpy as np

from flows.config.options import RunOptions
from flows.steps.pipeline import Run
from tests.support.files import series, table

GDP = series(
    "2010Q1", 100 * np.exp(np.random.default_rng(0).normal(0.01, 0.01, 32).cumsum()) * np.tile([0.9, 1, 1, 1.1], 8)
)
NEXT_QUARTER = series("2018Q1", [1.04 * GDP.iloc[-4]])
SHORT_BACKTEST = "[models]\nfirst_quarter = '2025Q2'\nfirst_month = '2025-12'\nfirst_year = '2022'\n"


def update_of(**values):
    """A table that is a later vintage than any that was read from a folder."""
    lines = table(**values).decode().splitlines()
    return {"update.csv": "\n".join([f"{lines[0]},vintage", *(f"{line},2024-01-10" for line in lines[1:])]).encode()}


def small_run(home, files=None, settings="", execute=True, **options):
    folder = home.folder.parent / "incoming"
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in ({"gdp.csv": table(gdp_real_2021=GDP)} if files is None else files).items():
        (folder / name).write_bytes(content)
    home.create()
    home.settings.write_text(f"{settings}\n[models]\nworkers = 0\n", encoding="utf-8")
    run = Run(home, RunOptions(**{"folder": folder, "models": ["no_change"], **options}))
    return run.execute() if execute else run
