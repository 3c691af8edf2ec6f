"""Why growth and inflation are what the outlook says. Each reason is left out where the run lacks its figures."""

import pandas as pd

from reports.language import PERIODS_A_YEAR
from reports.queries.annual import SMALLEST_CHANGE, Annual
from reports.queries.pace import inflation_pace, inflation_target
from reports.queries.results import Results
from rusmacro.common.messages import Message
from rusmacro.common.translation import month_name

_MOST_UNEXPLAINED = 0.5
"""Points of growth. Where the uses miss GDP by more, their contributions do not explain it."""
_NEAR_NEUTRAL = 0.5
"""Points. The neutral rate is not known more closely."""
_LEAST_MOVE_OF_THE_ROUBLE = 0.05
"""As a share of last year's mean. A smaller one is about the difference between inflation here and abroad."""
_QUARTERS = PERIODS_A_YEAR["Q"]
_USES = ("household_consumption", "government_consumption", "capital_formation", "exports", "imports")
_VALUES = """
SELECT replace(volume.series_id, '_real', '') AS use, sum(volume.value * price.value) AS value
FROM outlook_paths AS volume JOIN outlook_paths AS price USING (run_id, period)
WHERE run_id = $run AND year(period) = $year AND price.series_id = replace(volume.series_id, '_real', '_deflator')
    AND price.series_id != volume.series_id
GROUP BY ALL
"""
_STATES = "FROM fitted WHERE run_id = $run AND model = 'gap' AND series_id IN ('output_gap', 'real_rate_gap')"
_VAT = """
SELECT path.value AS rate, parameters.value AS passed_on FROM outlook_paths AS path JOIN parameters USING (run_id)
WHERE run_id = $run AND series_id = 'vat_in_law' AND month(period) = 12 AND year(period) IN ($year - 1, $year)
    AND model = 'gap' AND name = 'vat_passed'
ORDER BY period
"""


def demand(annual: Annual, year: int) -> list[Message]:
    """The use of GDP that adds the most to the year's growth, and the one that takes the most off it."""
    points = _contributions(annual, year)
    if points.empty:
        return []
    adding, taking = points.idxmax(), points.idxmin()
    adds = {"adding": Message(adding), "added": points[adding]} if points[adding] >= SMALLEST_CHANGE else {}
    takes = {"taking": Message(taking), "taken": -points[taking]} if points[taking] <= -SMALLEST_CHANGE else {}
    if not (adds or takes):
        return []
    wording = "note_demand" if adds and takes else "note_demand_adds" if adds else "note_demand_takes"
    return [Message(wording, year=str(year), **adds, **takes)]


def _contributions(annual: Annual, year: int) -> pd.Series:
    """Each use's real growth times its share of last year's nominal GDP, by the id of its name in a sentence."""
    values = annual.results.query(_VALUES, year=year - 1).set_index("use")["value"]
    growth = pd.Series({use: annual.figure(use, year) for use in ("gdp", *_USES)}, dtype=float)
    points = growth * values / values.get("gdp", float("nan"))
    named = pd.Series(
        {
            "note_households": points["household_consumption"],
            "note_government": points["government_consumption"],
            "note_capital": points["capital_formation"],
            "note_net_exports": points["exports"] - points["imports"],
        }
    )
    unexplained = growth["gdp"] - named.sum(skipna=False)
    return named if abs(unexplained) <= _MOST_UNEXPLAINED else named.iloc[:0]


def policy(results: Results) -> list[Message]:
    """The real rate against the neutral one over the gap model's last year, since it acts with a lag."""
    states = results.query(_STATES).pivot(index="period", columns="series_id", values="value")
    if len(states.columns) < 2 or len(states) <= _QUARTERS:
        return []
    over_neutral = states["real_rate_gap"].tail(_QUARTERS).mean()
    if abs(over_neutral) < _NEAR_NEUTRAL:
        wording = "note_rate_neutral"
    else:
        wording = "note_rate_tight" if over_neutral > 0 else "note_rate_loose"
    quarter = results.language.period(states.index[-1], "Q")
    return [Message(wording, quarter=quarter, points=abs(over_neutral), gap=states["output_gap"].iloc[-1])]


def recent_pace(results: Results) -> list[Message]:
    pace = inflation_pace(results)
    if pace is None:
        return []
    month = pace.monthly.index[-1]
    name = month_name(month.month, results.language.code, is_in_a_date=False)
    figures = {
        "month": f"{name} {month.year}",
        "last": pace.monthly.iloc[-1],
        "mean": pace.of_three_months.iloc[-1],
        "whose": Message("note_adjusted_by_bank" if pace.is_the_banks else "note_adjusted_by_us"),
    }
    target = inflation_target(results)
    return [
        Message("note_pace", **figures) if target is None else Message("note_pace_target", **figures, target=target)
    ]


def vat(results: Results, year: int) -> list[Message]:
    """A clause on the change in the rate from one December to the next, at the gap model's pass-through."""
    decembers = results.query(_VAT, year=year)
    if len(decembers) < 2:
        return []
    before, after = decembers["rate"]
    points = (after - before) * decembers["passed_on"].iloc[0]
    if abs(points) < SMALLEST_CHANGE:
        return []
    wording = "note_vat_up" if points > 0 else "note_vat_down"
    return [Message(wording, year=str(year), rate=after, points=abs(points))]


def rouble(annual: Annual, year: int) -> list[Message]:
    """A clause, as that on VAT is."""
    before, now = (annual.figure("usd_rub_average", it) for it in (year - 1, year))
    if before is None or now is None or abs(now / before - 1) < _LEAST_MOVE_OF_THE_ROUBLE:
        return []
    wording = "note_rouble_weaker" if now > before else "note_rouble_stronger"
    return [Message(wording, year=str(year), now=now, before=before)]
