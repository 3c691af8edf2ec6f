"""What seeing revised data is worth to the nowcast: python benchmarks/vintages.py ROSSTAT_VINTAGES.csv

The table has issue, series, period and value, with a row for each change. Each quarter's growth on the year is nowcast
from the issue that first has its three months: on that issue's figures, and on the last issue's for the same periods.
"""

import sys

import numpy as np
import pandas as pd

from model.nowcast.bridge import FEWEST_QUARTERS, extended_logs
from model.nowcast.indicators import NOWCAST

GDP, INDICATORS = "GDP_yoy", ["INDPRO_yoy", "RETAIL_SALES_yoy"]
PRIORS = NOWCAST["gdp_real"][0]


def as_of(changes: pd.DataFrame, issue: str) -> pd.DataFrame:
    """Growth on the year in logs, by quarter. An indicator's is the mean of its three months."""
    held = changes[changes["issue"] <= issue].drop_duplicates(["series", "period"], keep="last").dropna()
    columns = {}
    for name in (GDP, *INDICATORS):
        own = held[(held["series"] == name) & (held["period"].str.contains("Q") == (name == GDP))]
        growth = np.log(own["value"] / 100).groupby(pd.PeriodIndex(own["period"], freq="Q"))
        columns[name] = growth.mean()[growth.count() == (1 if name == GDP else 3)]
    return pd.DataFrame(columns)


def nowcast(growth: pd.DataFrame, quarter: pd.Period) -> float:
    """The bridge takes levels, and uses only their changes on the year, so any first year will do."""
    table = pd.concat([growth[: quarter - 1].dropna(), growth.loc[[quarter], INDICATORS]])
    levels = pd.DataFrame(np.vstack([np.zeros((4, table.shape[1])), table]), columns=table.columns)
    levels = levels.groupby(levels.index % 4).cumsum()
    [made] = extended_logs(levels[GDP].to_numpy()[:-1], levels[INDICATORS].to_numpy(), PRIORS)
    return 100 * (made - levels[GDP].iloc[-5])


def main(path: str) -> None:
    changes = pd.read_csv(path).sort_values("issue", kind="stable")
    issues = {issue: as_of(changes, issue) for issue in changes["issue"].unique()}
    last, rows = issues[max(issues)], {}
    for quarter in last[GDP].dropna().index:
        with_months = (table for table in issues.values() if quarter in table[INDICATORS].dropna().index)
        then = next(with_months, None)
        if then is None or quarter in then[GDP].dropna().index or quarter - 1 not in then.dropna().index:
            continue
        if len(then.dropna()) >= FEWEST_QUARTERS:
            first_release = next(
                table[GDP][quarter] for table in issues.values() if quarter in table[GDP].dropna().index
            )
            revised = last.reindex(then.index).fillna(then).where(then.notna())
            rows[quarter] = (
                nowcast(then, quarter),
                nowcast(revised, quarter),
                100 * first_release,
                100 * last[GDP][quarter],
            )
    table = pd.DataFrame.from_dict(rows, "index", columns=["as first published", "as last revised", "first", "last"])
    print(f"RMSE in points over {len(table)} quarters, {table.index[0]} to {table.index[-1]}")
    for data in ("as first published", "as last revised"):
        first, final = (np.sqrt(((table[data] - table[outcome]) ** 2).mean()) for outcome in ("first", "last"))
        print(f"on the data {data}: {first:.2f} against the first release, {final:.2f} against the last")


if __name__ == "__main__":
    main(sys.argv[1])
