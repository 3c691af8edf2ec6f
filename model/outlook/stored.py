"""A published outlook's paths, as the warehouse keeps them."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.accounts import GDP
from model.assumptions import MARKET_SERIES
from model.outlook.extending import YEARS_AFTER, YEARS_BEFORE, Paths, added_up
from model.outlook.identities import BALANCE, REVENUE
from model.outlook.years import annual, by_years


@dataclass(frozen=True)
class Outlook:
    paths: Paths
    ends: dict[str, pd.Period]
    """The last period of each series that is published or estimated."""

    @classmethod
    def from_table(cls, rows: pd.DataFrame) -> "Outlook":
        """From the rows of `outlook_paths`."""
        paths, ends = {}, {}
        for series_id, own in rows.sort_values("period").groupby("series_id"):
            periods = pd.DatetimeIndex(own["period"]).to_period(own["frequency"].iloc[0])
            paths[series_id] = pd.Series(own["value"].to_numpy(), periods)
            periods_known = int((own["kind"] != "forecast").sum())
            ends[series_id] = periods[0] + periods_known - 1
        return cls(paths, ends)

    @property
    def years(self) -> range:
        last = max(path.index[-1].year for path in self.paths.values())
        return range(last - YEARS_AFTER - YEARS_BEFORE, last + 1)

    @property
    def open_quarters(self) -> pd.PeriodIndex:
        """Those of which no month of prices, oil, the rouble or the key rate is known, so that they can yet differ."""
        return pd.period_range(pd.Period(self.known_until, "Q") + 1, f"{self.years[-1]}Q4", freq="Q")

    @property
    def unknown_quarters(self) -> pd.PeriodIndex:
        """From the first in which GDP, prices, oil, the rouble or the key rate is not wholly known."""
        ends = [self.ends[name] for name in (GDP.real, "cpi", *MARKET_SERIES) if name in self.ends]
        return pd.period_range(min((end + 1).asfreq("Q") for end in ends), f"{self.years[-1]}Q4", freq="Q")

    @property
    def law_known_to(self) -> pd.Period:
        """The last month whose tax rates can no longer change: the last whose prices are out."""
        return self.ends.get("cpi", pd.Period(self.known_until, "M"))

    @property
    def known_until(self) -> dt.date:
        """The last day of the newest period of GDP, prices, oil, the rouble or the key rate."""
        ends = [self.ends[name] for name in (GDP.real, "cpi", *MARKET_SERIES) if name in self.ends]
        last_day: dt.date = max(end.end_time for end in ends).date()
        return last_day

    def by_quarter(self, series_id: str, how: str = "mean") -> pd.Series:
        """`how` its months make a quarter: mean, sum or last."""
        path = self.paths[series_id]
        return path.groupby(path.index.asfreq("Q")).agg(how)

    def with_paths(self, changed: Paths) -> "Outlook":
        """Made to add up again."""
        totals = {
            name: self.paths[name][: self.ends[name]] for name in (GDP.nominal, REVENUE, BALANCE) if name in self.paths
        }
        return Outlook(added_up(self.paths | changed, self.ends, totals), self.ends)

    def annual(self, years: range | None = None) -> pd.Series:
        """By indicator and year."""
        years = years or self.years
        values = annual({name: by_years(path, years) for name, path in self.paths.items()})
        table = pd.DataFrame(values, pd.Index(years, name="year")).rename_axis(columns="indicator")
        return table.T.stack().replace([np.inf, -np.inf], np.nan).dropna()
