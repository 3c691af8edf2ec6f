"""How loading and queries grow with series and vintages: python benchmarks/scale.py

The base is the synthetic economy in four vintages, with its adjusted series. Further series are analysts' own, which
are stored and not adjusted. Each vintage revises every value. The peer is DuckDB reading the same rows from the files.
"""

import datetime as dt
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd
from measure import best_time

from flows.config.home import Home
from flows.steps.loading import Loader
from ingest.synthetic import write_economy
from warehouse.connect import reading, writing

VINTAGES, FIRST_VINTAGE = 4, dt.date(2025, 3, 1)
QUERIES = {"latest": "FROM latest WHERE series_id = ?", "as_of": "FROM as_of('2025-03-03') WHERE series_id = ?"}


def write_vintages(folder: Path, copies: int, vintages: int) -> list[Path]:
    economy = pd.read_csv(write_economy(folder))
    own = [economy.assign(series=f"own{number}_" + economy["series"]) for number in range(1, copies)]
    table, paths = pd.concat([economy, *own]), [folder / f"vintage_{it}.csv" for it in range(vintages)]
    for number, path in enumerate(paths):
        table.assign(value=table["value"] * (1 + number / 1e5)).to_csv(path, index=False)
    return paths


def load(home: Home, paths: list[Path]) -> None:
    with writing(home.warehouse) as connection:
        for number, path in enumerate(paths):
            loader = Loader(connection, home.raw, FIRST_VINTAGE + dt.timedelta(number))
            loader.load_paths([(path.name, path)])
            if loader.notices:
                raise SystemExit(str(loader.notices[0]))
        loader.adjust()


def measured(copies: int, vintages: int) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        home, paths = Home.at(Path(folder) / "home"), write_vintages(Path(folder), copies, vintages)
        home.create()
        row = {"load and adjust, s": best_time(partial(load, home, paths), 1)}
        peer = f"FROM read_csv('{folder}/vintage_*.csv') WHERE series = 'gdp_real_2021'"
        with reading(home.warehouse) as connection:
            row["observations"] = connection.table("observations").count("*").fetchall()[0][0]
            for name, sql in QUERIES.items():
                row[f"{name}, ms"] = 1000 * max(
                    best_time(lambda sql=sql, it=it: connection.execute(sql, [it]).fetchall())
                    for it in ("gdp_real_2021", "cpi")
                )
        return row | {"from the files, ms": 1000 * best_time(lambda: duckdb.sql(peer).fetchall())}


if __name__ == "__main__":
    measured(1, 1)  # so that the base does not pay for imports
    sizes = {"base": (1, VINTAGES), "10 x series": (10, VINTAGES), "10 x vintages": (1, 10 * VINTAGES)}
    sizes["both"] = (10, 10 * VINTAGES)
    table = pd.DataFrame({name: measured(*size) for name, size in sizes.items()}).T
    table["over the base"] = table.iloc[:, 0] / table.iloc[0, 0]
    print(table.round(1).to_string())
