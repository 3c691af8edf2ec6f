"""Two published measures of one thing that are far apart."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from ingest.adjust.frequency import without_gaps
from ingest.catalogue.national_accounts import GDP, USES
from rusmacro.common.messages import Message

# Two tables of one quarter are often a revision apart. These are beyond what a revision usually moves.
_GDP_POINTS, _USE_POINTS = 0.75, 3.0
_OF_ITS_SPREAD = 0.5
"""A use that swings, as stockbuilding does, is revised by more: up to this share of its growth's standard deviation."""
_IDENTITY_PER_CENT = 1.0
_NEWLY_FAILED = """
FROM checks ANTI JOIN (FROM checks WHERE run_id = $last AND NOT passed) USING (series_id, title, period)
WHERE run_id = $run AND kind = 'identity' AND NOT passed AND value <> 0 ORDER BY period DESC
"""


class _Pair(NamedTuple):
    """Growth on the year, in per cent: as a level gives it, and as it is published."""

    level_id: str
    growth_id: str
    from_level: pd.Series
    published: pd.Series


def growth_against_levels(reviewed: Reviewed) -> Iterator[Flag]:
    """This is what finds a level that was typed on another scale, with no overlap to link it on."""
    for item in (GDP, *(entry.series for entry in USES)):
        for pair in _pairs(reviewed, item.id):
            gaps = (pair.from_level - pair.published).dropna().abs()
            usual = _GDP_POINTS if item is GDP else max(_USE_POINTS, _OF_ITS_SPREAD * pair.from_level.std())
            far_apart = gaps[gaps > usual]
            if news := [period for period in far_apart.index if _is_news(reviewed, pair, period)]:
                period = news[-1]
                figures = {"from_level": pair.from_level[period], "published": pair.published[period]}
                names = {"series": reviewed.title(pair.level_id), "growth": pair.growth_id}
                yield Flag("disagreement", pair.level_id, Message("flag_growth", period=period, **names, **figures))
                break


def broken_identities(reviewed: Reviewed) -> Iterator[Flag]:
    """Of the run's checks of the data, the large failures that the last report did not have."""
    failed = reviewed.query(_NEWLY_FAILED)
    # An annual table lags its quarters' revisions as a matter of course, and its growth is compared above.
    failed = failed[failed["series_id"].map(lambda name: reviewed.data.plan.series[name].frequency != "Y").astype(bool)]
    failed = failed[100 * (failed["expected"] / failed["value"] - 1).abs() > _IDENTITY_PER_CENT]
    for (series_id, title), rows in failed.groupby(["series_id", "title"]):
        for row in rows.itertuples():
            period = reviewed.period(series_id, row.period)
            # A first report cannot tell a slip in a past period from two tables of different vintages.
            if reviewed.is_news(series_id, period) if reviewed.last else period == reviewed.data[series_id].index[-1]:
                found = {"identity": title, "period": period, "total": row.value, "parts": row.expected}
                message = Message("flag_identity", series=reviewed.title(series_id), **found)
                yield Flag("disagreement", series_id, message)
                break


def uses_against_gdp(reviewed: Reviewed) -> Iterator[Flag]:
    """A revision of GDP that came without its uses, or the other way round."""
    data = reviewed.data
    if "use_total_nominal" in data and "gdp_nominal" in data:
        gaps = (100 * (data["use_total_nominal"] / data["gdp_nominal"] - 1)).dropna()
        last_year = gaps[gaps.index > data["gdp_nominal"].index[-1] - 4]
        for period in last_year.index[last_year.abs() > _IDENTITY_PER_CENT][::-1]:
            if reviewed.is_news("gdp_nominal", period) or reviewed.is_news("use_total_nominal", period):
                message = Message("flag_uses", series=reviewed.title("gdp_nominal"), period=period, gap=gaps[period])
                yield Flag("disagreement", "gdp_nominal", message)
                break


def _pairs(reviewed: Reviewed, item: str) -> Iterator[_Pair]:
    data, level_id = reviewed.data, f"{item}_real"
    if level_id not in data:
        return
    quarters = without_gaps(data[level_id])
    years = quarters.groupby(quarters.index.asfreq("Y")).sum(min_count=4)
    for growth_id, level, year in ((f"{item}_volume_yoy", quarters, 4), (f"{item}_volume_yoy_annual", years, 1)):
        if growth_id in data:
            yield _Pair(level_id, growth_id, 100 * (level / level.shift(year) - 1), data[growth_id] - 100)


def _is_news(reviewed: Reviewed, pair: _Pair, period: pd.Period) -> bool:
    """A level's table often lacks a revision of past years that the growth has. Only the last year is compared."""
    last_quarter = period.asfreq("Q", "end")
    is_recent = last_quarter > reviewed.data[pair.level_id].index[-1] - 4
    return is_recent and (reviewed.is_news(pair.level_id, last_quarter) or reviewed.is_news(pair.growth_id, period))
