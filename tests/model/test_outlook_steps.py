"""The outlook's steps on made-up paths, whose answers can be worked out by hand."""

import datetime as dt
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from model.backtesting.intervals import BOUNDS, COVERAGES
from model.data import long_table
from model.gap.dynamics import Dynamics
from model.outlook.assuming import OwnAssumptions, on_own_assumptions
from model.outlook.bands import bands
from model.outlook.comparing import PARTS, explained
from model.outlook.extending import Day, Forecast
from model.outlook.stored import Outlook
from model.scenario import Change, Changes
from tests.support.files import dataset_of, series, table

MONTHS = pd.period_range("2018-01", "2022-12", freq="M")
YEARS = range(2018, 2023)
END = pd.Period("2020-06")
EIGHTY = COVERAGES.index(80)


def misses_of(size_by_horizon):
    """Of 30 years of origins, too high and too low in turn."""
    origins = np.arange(END.ordinal - 360, END.ordinal)
    return pd.DataFrame(np.outer((-1.0) ** origins, size_by_horizon), origins, columns=range(1, 13))


def band_of(series_id, indicator, year, misses):
    found = bands({series_id: pd.Series(10.0, MONTHS)}, {series_id: END}, {series_id: misses}, YEARS)
    return found[indicator][YEARS.index(year), EIGHTY]


def test_a_years_band_counts_only_the_months_that_are_not_known():
    # Half of the year is known, so a lasting miss of 2 points is 1 in its mean. 175 replays overlap by six months.
    lasting = misses_of(np.full(12, 2.0))
    assert band_of("unemployment_rate", "unemployment_rate", 2020, lasting).mean() == pytest.approx(1 + 3 / 175)
    assert not band_of("unemployment_rate", "unemployment_rate", 2019, lasting).any()


def test_errors_that_cancel_within_a_year_leave_its_mean_sure():
    cancelling = misses_of(2 * (-1.0) ** np.arange(12))
    assert band_of("unemployment_rate", "unemployment_rate", 2020, cancelling) == pytest.approx([0, 0])


def test_beyond_the_last_horizon_errors_pile_up():
    # December 2021 is 18 months on: one whole forecast, which misses by 12, and half of the next.
    growing = misses_of(np.arange(1.0, 13)).abs()
    widened = 1 + 6 / 163
    on_the_year = 100 * (np.exp((18 - 6) / 100) - 1)
    assert band_of("cpi", "cpi_dec_dec", 2021, growing) == pytest.approx([on_the_year * widened] * 2)


def test_a_band_knows_no_outcome_after_its_day():
    misses = misses_of(np.full(12, 2.0))
    is_later = misses.index.to_numpy()[:, None] + misses.columns.to_numpy() > END.ordinal
    assert list(band_of("cpi", "cpi_dec_dec", 2021, misses.mask(is_later, 50))) == list(
        band_of("cpi", "cpi_dec_dec", 2021, misses)
    )


def test_with_no_gap_model_a_path_is_the_data_then_the_forecasts_and_last_its_usual_growth():
    known = dataset_of(table(cpi_mom=series("2017-01", np.full(42, 101.0))))
    near = series("2020-05", 50 * 1.02 ** np.arange(7))
    far = series("2020-06", 70 * 1.005 ** np.arange(19))
    prices = Day(dt.date(2020, 7, 20), known, {"cpi": Forecast(dt.date(2020, 6, 16), near, far)}).paths()["cpi"]

    steps = prices.pct_change()
    assert [steps[month] for month in ("2020-06", "2020-07", "2020-11", "2020-12")] == pytest.approx(
        [0.01, 0.02, 0.02, 0.005]
    )
    # It grew by 1% a month in most of its years.
    assert prices["2022-12"] / prices["2021-12"] == pytest.approx(1.01**12)


def led_by(forecast, series_id="wage"):
    """The monthly growth of the path, in per cent, where the projection is flat at 100 from July 2020."""
    known = dataset_of(table(**{series_id: series("2017-01", np.full(42, 100.0))}))
    flat = pd.Series(100.0, MONTHS[MONTHS > END])
    projection = SimpleNamespace(ahead=lambda _: flat, rule_over_market=0)
    path = Day(dt.date(2020, 8, 30), known, {series_id: forecast}, projection).paths()[series_id]
    return 100 * np.log(path).diff()[END + 1 :]


def test_a_sectors_growth_is_the_other_models_at_first_and_the_projections_after_six_months():
    growing = series("2020-06", 100 * np.exp(0.012 * np.arange(13)))
    growth = led_by(Forecast(dt.date(2020, 8, 29), growing))
    assert list(growth[:8]) == pytest.approx([1.2, 1, 0.8, 0.6, 0.4, 0.2, 0, 0])


def test_a_series_that_the_gap_model_forecast_itself_returns_to_its_level():
    higher = series("2020-06", [100, *np.full(12, 100 * np.exp(0.06))])
    growth = led_by(Forecast(dt.date(2020, 8, 29), higher, far=series("2020-07", np.full(30, 100.0))))
    assert list(growth.cumsum().iloc[[0, 3, 6, 24]]) == pytest.approx([6, 3, 0, 0], abs=1e-9)


def outlook_of(prices, end=END, oil=80.0):
    paths = {"cpi": prices, "brent": pd.Series(np.where(END < MONTHS, oil, 80), MONTHS, dtype=float)}
    paths |= {name: pd.Series(20.0, MONTHS) for name in ("vat_in_law", "profit_tax_in_law", "income_tax_in_law")}
    return Outlook(paths, dict.fromkeys(paths, END) | {"cpi": end})


def priors():
    return {name: prior.value for name, prior in Dynamics({}).model.priors.items()}


def parts_of(new):
    def rows(outlook):
        return outlook.annual().to_frame("value").assign(is_actual=False)

    old = outlook_of(pd.Series(100.0, MONTHS))
    changes = explained(old, new, rows(old), rows(new), priors()).set_index(["indicator", "year"])
    return changes[list(PARTS)]


def prices_up_from(month):
    return pd.Series(np.where(month <= MONTHS, 103.0, 100.0), MONTHS)


@pytest.mark.parametrize(
    ("new", "part"),
    [
        (outlook_of(prices_up_from("2020-03")), "revisions"),
        (outlook_of(prices_up_from("2020-07"), end=END + 1), "new_data"),
        (outlook_of(prices_up_from("2020-10")), "reestimation"),
    ],
)
def test_a_change_with_one_cause_is_put_down_to_it_alone(new, part):
    assert parts_of(new).loc["cpi_dec_dec", 2020].to_dict() == pytest.approx(dict.fromkeys(PARTS, 0) | {part: 3})


def test_a_change_of_the_oil_price_alone_is_put_down_to_the_assumptions():
    parts = parts_of(outlook_of(pd.Series(100.0, MONTHS), oil=60.0))
    assert parts.loc["brent_average", 2021].to_dict() == pytest.approx(dict.fromkeys(PARTS, 0) | {"assumptions": -20})
    # Cheaper oil weakens the rouble and raises prices. This outlook's prices did not move, which is the rest.
    prices = parts.loc["cpi_dec_dec", 2021]
    assert (prices["revisions"], prices["new_data"], prices["assumptions"] > 0.1) == (0, 0, True)


def test_own_assumptions_move_what_is_shown_with_its_bands_and_nothing_else():
    paths = long_table(outlook_of(pd.Series(100.0, MONTHS)).paths).assign(frequency="M")
    paths["kind"] = np.where(paths["period"] > END.start_time, "forecast", "actual")
    bounds = dict(zip(BOUNDS, [70, 90] * 3, strict=True))
    labels = {"model": ["shown", "other", "shown"], "published": [True, True, False]}
    levels = pd.DataFrame({**labels, "series_id": "brent", "period": pd.Timestamp("2021-03"), "value": 80, **bounds})
    levels = levels.astype(dict.fromkeys(["value", *BOUNDS], float))
    years = levels.assign(indicator="brent_average", year=2021, is_actual=[False, True, False])
    growth = levels.assign(**dict.fromkeys(["value", *BOUNDS], 0.0))
    tables = {"outlook_paths": paths, "outlook": years, "forecasts": levels, "growth_forecasts": growth}

    halved = OwnAssumptions(Changes({"oil_price": Change("level", (40,))}), priors())
    moved = on_own_assumptions(tables, {"brent": "shown"}, halved)
    assert list(moved["forecasts"]["upper_80"]) == pytest.approx([45, 90, 90])
    assert list(moved["outlook"]["upper_80"]) == pytest.approx([50, 90, 90])
    assert list(moved["growth_forecasts"]["value"]) == pytest.approx([-50, 0, 0])
