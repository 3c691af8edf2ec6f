"""When one forecast beats another. Every verdict in words is decided here.

A lead counts only if it survives leaving out any one year, the mean absolute error, and for GDP the outcome as it was
first published. Otherwise the two are level.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from statistics import geometric_mean
from typing import Any, Literal, NamedTuple

from reports.queries.results import Results

Standing = Literal["beats", "level with", "behind"]
_DECIMALS = 2
"""A ratio that is printed as 1.00 is no lead."""


class Ratios(NamedTuple):
    """Our errors over the rival's, on the same forecasts and one version of the outcomes."""

    rmse: float
    mae: float
    without: dict[int, float]
    """The ratio of RMSEs with each year left out. It is empty where there is only one."""
    ours: float
    theirs: float
    """The two RMSEs."""
    forecasts: int
    """Their number, at the horizon that has most."""
    first_year: int
    last_year: int

    @property
    def tests(self) -> list[float]:
        return [self.rmse, self.mae, *self.without.values()]

    @property
    def worst_year(self) -> int | None:
        """The one to which we owe most: without it the ratio is highest."""
        return max(self.without, key=self.without.__getitem__, default=None)

    @property
    def range_without(self) -> tuple[float, float] | None:
        return (min(self.without.values()), max(self.without.values())) if self.without else None


class Contest(NamedTuple):
    latest: Ratios
    first_published: Ratios | None = None
    """Only for GDP, and where those outcomes are held."""

    @property
    def range(self) -> tuple[float, float]:
        """The lowest and the highest ratio that any test gives."""
        tests = [*self.latest.tests, *(self.first_published.tests if self.first_published else ())]
        return min(tests), max(tests)

    @property
    def standing(self) -> Standing:
        if not self.latest.without:
            return "level with"
        lowest, highest = self.range
        if round(highest, _DECIMALS) < 1:
            return "beats"
        return "behind" if round(lowest, _DECIMALS) > 1 else "level with"


def contests(results: Results, errors: str, keys: Sequence[str], **parameters: object) -> dict[tuple, Contest]:
    """One for each value of the `keys`, in their order. An RMSE is a mean over horizons.

    The query `errors` has a row for each forecast: the keys, `horizon`, the `year` that is forecast, the errors `ours`
    and `theirs`, and `is_first`, which marks errors against the first-published outcome.
    """
    sql = _SCORES.format(errors=errors, keys=", ".join(keys))
    by_outcome: dict[tuple, dict[bool, Ratios]] = defaultdict(dict)
    for row in results.query(sql, **parameters).itertuples(index=False):
        by_outcome[row[: len(keys)]][row.is_first] = _ratios(row)
    return {key: Contest(ratios[False], ratios.get(True)) for key, ratios in by_outcome.items() if False in ratios}


def pooled(several: Collection[Contest]) -> Contest:
    """Over several series, by the geometric mean. Each year is left out of all of them at once."""
    latest = _mean_of([contest.latest for contest in several])
    if not any(contest.first_published for contest in several):
        return Contest(latest)
    return Contest(latest, _mean_of([contest.first_published or contest.latest for contest in several]))


def _ratios(row: Any) -> Ratios:
    without = dict(zip(row.years_left_out.tolist(), row.ratios_without.tolist(), strict=True))
    del without[_NO_YEAR]
    return Ratios(row.ours / row.theirs, row.mae, without, row.ours, row.theirs, row.n, row.first_year, row.last_year)


def _mean_of(several: Sequence[Ratios]) -> Ratios:
    years = sorted({year for ratios in several for year in ratios.without})
    return Ratios(
        rmse=geometric_mean(ratios.rmse for ratios in several),
        mae=geometric_mean(ratios.mae for ratios in several),
        without={year: geometric_mean(ratios.without.get(year, ratios.rmse) for ratios in several) for year in years},
        ours=geometric_mean(ratios.ours for ratios in several),
        theirs=geometric_mean(ratios.theirs for ratios in several),
        forecasts=sum(ratios.forecasts for ratios in several),
        first_year=min(ratios.first_year for ratios in several),
        last_year=max(ratios.last_year for ratios in several),
    )


_NO_YEAR = 0
"""Leaving this year out gives the whole sample."""
_SCORES = f"""
WITH yearly AS (
    SELECT {{keys}}, is_first, horizon, year, count(*) AS n, sum(ours ^ 2) AS our_squares,
        sum(theirs ^ 2) AS their_squares, sum(abs(ours)) AS our_sizes, sum(abs(theirs)) AS their_sizes
    FROM ({{errors}}) WHERE ours + theirs IS NOT NULL GROUP BY ALL
),
samples AS (SELECT DISTINCT {{keys}}, is_first, unnest([year, {_NO_YEAR}]) AS left_out FROM yearly),
by_horizon AS (
    SELECT {{keys}}, is_first, left_out, horizon, sum(n) AS scored, min(year) AS first_year, max(year) AS last_year,
        sqrt(sum(our_squares) / sum(n)) AS ours, sqrt(sum(their_squares) / sum(n)) AS theirs,
        sum(our_sizes) / sum(n) AS our_mae, sum(their_sizes) / sum(n) AS their_mae
    FROM samples JOIN yearly USING ({{keys}}, is_first) WHERE year <> left_out GROUP BY ALL
),
by_sample AS (
    SELECT {{keys}}, is_first, left_out, max(scored)::INTEGER AS n, min(first_year) AS first_year,
        max(last_year) AS last_year, avg(ours) AS our_rmse, avg(theirs) AS their_rmse,
        avg(our_mae) / avg(their_mae) AS mae
    FROM by_horizon GROUP BY ALL HAVING our_rmse > 0 AND their_rmse > 0
)
SELECT {{keys}}, is_first, max(n) AS n, min(first_year) AS first_year, max(last_year) AS last_year,
    arg_min(our_rmse, left_out) AS ours, arg_min(their_rmse, left_out) AS theirs, arg_min(mae, left_out) AS mae,
    list(left_out ORDER BY left_out) AS years_left_out,
    list(our_rmse / their_rmse ORDER BY left_out) AS ratios_without
FROM by_sample GROUP BY ALL ORDER BY {{keys}}
"""
