"""The held series, released again a quarter at a time by their lags, as tables for a home's inbox.

A revision of the level and a change of base are made up on the way, so every table is marked synthetic.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flows.config.options import RunOptions
from flows.steps.pipeline import Run
from ingest.adjust.dataset import series_from_table
from ingest.catalogue.regions import REGIONS
from ingest.catalogue.releases import release_day
from tests.support.files import rows
from warehouse.connect import reading

TITLE = "SYNTHETIC DATA: a rehearsal, with made-up revisions\n"
BEFORE_THE_REVISION, IN_THE_NEW_BASE = 0.98, 1.3
YEARS_GIVEN_AGAIN = 2
KEPT_REGIONS = ("kirov", "udmurtia", "novosibirsk")
_HELD = """
SELECT series_id, frequency, period, value,
    CASE WHEN source = 'supplement' THEN file ELSE source END AS source
FROM observed_as_of('9999-12-31') JOIN series USING (series_id) JOIN (SELECT sha256, source FROM files) USING (sha256)
WHERE source NOT IN ('form_101', 'form_102') ORDER BY series_id, period
"""


def day_of(quarter):
    """Of the scheduled run that follows its accounts."""
    month = quarter.asfreq("M", "end") + 4
    return dt.date(month.year, month.month, 15)


@dataclass
class Replay:
    held: pd.DataFrame
    others_forecasts: pd.DataFrame
    revised_in: pd.Period
    rebased_in: pd.Period

    @classmethod
    def of(cls, home, revised_in, rebased_in):
        with reading(home.warehouse) as connection:
            described = {it.id: it for it in series_from_table(connection.execute("FROM series").df())}
            held = connection.execute(_HELD).df()
            others = connection.execute("FROM outside_forecasts WHERE frequency = 'Y' AND median IS NULL").df()
        held = held[~held["series_id"].str.startswith(tuple(f"{it}_" for it in REGIONS if it not in KEPT_REGIONS))]
        parts = []
        for frequency, own in held.groupby("frequency"):
            periods = pd.DatetimeIndex(own["period"]).to_period(frequency)
            released = pd.to_datetime(list(map(release_day, own["series_id"].map(described), periods)))
            parts.append(own.assign(period=periods.astype(str), year=periods.year, released=released))
        held = pd.concat(parts)
        # A series is withheld whole, with the source of its newest value.
        held["source"] = held.sort_values("released").groupby("series_id")["source"].transform("last")
        return cls(held, others, pd.Period(revised_in), pd.Period(rebased_in))

    def known(self, quarter):
        """Every figure as the publishers showed it on that quarter's day."""
        known = self.held[self.held["released"] <= pd.Timestamp(day_of(quarter))].copy()
        if quarter < self.revised_in:
            known.loc[known["series_id"].str.contains("_nominal_sna08|_real_2021"), "value"] *= BEFORE_THE_REVISION
        if quarter >= self.rebased_in:
            is_volume = known["series_id"].str.endswith("_real_2021")
            rebased = known[is_volume & (known["year"] >= self.rebased_in.year - YEARS_GIVEN_AGAIN)]
            new_ids = rebased["series_id"].str.replace("2021", str(self.rebased_in.year - 1))
            has_ended = is_volume & (known["released"] > pd.Timestamp(day_of(self.rebased_in - 1)))
            rebased = rebased.assign(series_id=new_ids, value=IN_THE_NEW_BASE * rebased["value"])
            known = pd.concat([known[~has_ended], rebased])
        return known

    def release(self, quarter, is_first=False):
        """What is new, and the last years of what was revised. The earlier years are left to be linked."""
        known = self.known(quarter)
        if is_first:
            return known
        before = self.known(quarter - 1)[["series_id", "period", "value"]]
        both = known.merge(before, "left", ["series_id", "period"], suffixes=("", "_before"))
        is_revised = (both["value"] != both["value_before"]) & (both["year"] >= quarter.year - YEARS_GIVEN_AGAIN)
        return both[both["value_before"].isna() | is_revised]

    def deliver(self, home, quarter, is_first=False, withheld=None):
        home.create()
        day, release = day_of(quarter), self.release(quarter, is_first)
        table = release.loc[release["source"] != withheld, ["series_id", "period", "value"]].assign(vintage=day)
        (home.inbox / f"{quarter}.csv").write_text(TITLE + table.to_csv(index=False))
        others = self.others_forecasts[self.others_forecasts["made_on"] <= pd.Timestamp(day)]
        others = others.assign(period=others["period"].dt.year).rename(columns={"series_id": "series"})
        columns = ["forecaster", "made_on", "series", "period", "low", "high"]
        (home.inbox / f"{quarter}-others.csv").write_text(TITLE + others[columns].to_csv(index=False))

    def gdp_growth(self, quarter):
        """Per cent on the year, from the held figures themselves."""
        levels, published = (
            self.held[self.held["series_id"] == name].set_index("period")["value"]
            for name in ("gdp_real_2021", "gdp_volume_yoy")
        )
        if str(quarter) not in levels:
            return published[str(quarter)] - 100
        return 100 * (levels[str(quarter)] / levels[str(quarter - 4)] - 1)


def run(home):
    return Run(home, RunOptions(skip_download=True, synthetic=True, confirm_jumps=True)).execute()


def numbers(home, run_id):
    """Every model's forecast from every origin, and the outlook with its bands."""
    forecasts = rows(
        home,
        f"""SELECT concat_ws(' ', model, conditioning, series_id, origin, horizon), value
            FROM forecasts WHERE run_id = '{run_id}'
            UNION ALL
            SELECT concat_ws(' ', 'outlook', made_on, indicator, year, name), figure
            FROM outlook UNPIVOT (figure FOR name IN (value, lower_80, upper_80)) WHERE run_id = '{run_id}'""",
    )
    return pd.Series(dict(forecasts))


def largest_difference(one, other):
    """As a share of the figure, or in points for one under 1. Infinite where only one of them has a figure."""
    differences = ((one - other).abs() / np.maximum(one.abs(), 1)).fillna(np.inf)
    return differences.max(), differences.idxmax()


def scored_gdp(home):
    """Each published forecast of real GDP that has an outcome: its run, its quarter, and the outcome's growth."""
    sql = "SELECT run_id, period, actual FROM published_errors WHERE series_id = 'gdp_real' AND model = 'combined'"
    return [(run_id, pd.Period(period, "Q"), actual) for run_id, period, actual in rows(home, sql)]
