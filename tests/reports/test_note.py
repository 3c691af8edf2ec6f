"""The note and its charts, on a made-up run whose figures can be checked by hand."""

import re

import lxml.html
import numpy as np
import pandas as pd
import pytest

from model.constants import stated
from reports.language import Language
from reports.pages.charts import Painter
from reports.pages.headline_charts import headline_charts
from reports.queries.annual import Annual
from reports.queries.note import Note
from reports.queries.outlook import Outlook
from reports.queries.results import Results
from tests.support.files import series
from tests.support.runs import GDP
from warehouse.connect import reading

DAY = pd.Timestamp("2024-04-10")
FIGURES = {
    "gdp": [3.0, 1.2, 2.0],
    "household_consumption": [0, 4, 0],
    "government_consumption": [0, 1, 0],
    "capital_formation": [0, -2, 0],
    "exports": [0, 0, 0],
    "imports": [0, 3, 0],
    "cpi_dec_dec": [7.0, 6.0, 4.5],
    "key_rate_average": [10, 15.5, 12],
    "usd_rub_average": [80, 92, 95],
}
SHARES = {"gdp": 100, "household_consumption": 50, "government_consumption": 20, "capital_formation": 20}
SHARES |= {"exports": 30, "imports": 20}
OF_THE_GAP_MODEL = ("fitted", "parameters", "outlook_risks", "outlook_fans")


def frame(columns, *rows, **same):
    return pd.DataFrame(list(rows), columns=columns.split()).assign(**same)


def dated(series_id, start, values):
    path = series(start, values)
    return pd.DataFrame({"series_id": series_id, "period": path.index.start_time, "value": path.to_numpy(float)})


def fan(series_id, start, values, published):
    rows = dated(series_id, start, values).assign(frequency=pd.Period(start).freqstr[0])
    rows["kind"] = np.where(rows.index < published, "actual", "forecast")
    ahead = rows["value"].where(rows["kind"] == "forecast")
    return rows.assign(lower_80=ahead - 2, lower_50=ahead - 1, upper_50=ahead + 1, upper_80=ahead + 2)


def outlook(**changed):
    figures = (FIGURES | changed).items()
    rows = [(name, year, float(value)) for name, values in figures for year, value in enumerate(values, 2023)]
    table = frame("indicator year value", *rows, made_on=DAY, published=True)
    is_actual = table["year"] == 2023
    half_width = 2 * ~is_actual
    return table.assign(is_actual=is_actual, lower_80=table["value"] - half_width, upper_80=table["value"] + half_width)


def states(over_neutral):
    paths = [dated("output_gap", "2023Q1", [2, 0, 0, 0, -0.5]), dated("real_rate_gap", "2023Q1", over_neutral)]
    return pd.concat(paths).assign(model="gap")


def made_up():
    volumes = [dated(f"{use}_real", "2023Q1", [share] * 4) for use, share in SHARES.items()]
    prices = [dated(f"{use}_deflator", "2023Q1", [110] * 4) for use in SHARES]
    return {
        "runs": frame("started_at", [DAY]),
        "series": frame(
            "series_id", ["cpi_sa"], ["cpi_mom_sa_cbr"], frequency="M", estimated=False, title_en="", title_ru=""
        ),
        "outlook": outlook(),
        "outlook_paths": pd.concat([*volumes, *prices, dated("vat_in_law", "2023-12", [20] + [23] * 12)]),
        "fitted": states([9, 1, 2, 2, 3]),
        "parameters": frame("model name value", ("gap", "vat_passed", 0.5)),
        "actuals": pd.concat([dated("gdp_real", "2023Q4", [1]), dated("cpi", "2024-03", [1])]),
        "outlook_risks": frame(
            "event indicator year probability above below",
            ("gdp_falls", "gdp", 2024, 0.2, None, 0),
            ("gdp_falls", "gdp", 2025, 0.25, None, 0),
            ("inflation_near_target", "cpi_dec_dec", 2024, 0.3, 3, 5),
            ("inflation_above_target", "cpi_dec_dec", 2024, 0.7, 5, None),
            ("inflation_above_target", "cpi_dec_dec", 2025, 0.4, 5, None),
            made_on=DAY,
            published=True,
        ),
        "outlook_fans": pd.concat(
            [
                fan("gdp_real", "2023Q1", range(12), published=4),
                *(fan(name, "2023-01", range(36), published=15) for name in ("cpi", "key_rate", "usd_rub")),
            ]
        ),
        "known": pd.concat(
            [
                dated("cpi_mom_sa_cbr", "2024-01", [101, 100, 100.5]),
                dated("cpi_sa", "2023-12", [100, 102, 102, 103.02]),
            ]
        ),
        "rivals": frame(
            "forecaster indicator year low high value",
            ("Bank of Russia", "gdp", 2024, 1, 2, 1.5),
            ("Bank of Russia", "gdp_q4_q4", 2024, 0, 1, 0.5),
            ("Bank of Russia", "cpi_dec_dec", 2024, 4, 4.5, 4.25),
            ("Bank of Russia", "key_rate_average", 2024, 13.5, 15.5, 14.5),
            ("Bank of Russia", "key_rate_average", 2025, 8, 10, 9),
            ("Analysts", "usd_rub_average", 2024, 85, 99, 90),
            made_on=pd.Timestamp("2024-02-16"),
        ),
    }


@pytest.fixture(scope="module")
def results_of(empty_warehouse):
    """Temporary tables stand in front of the warehouse's own. Those in `without` are empty."""
    tables = made_up()
    tables |= dict.fromkeys(("outlook_stress", "outlook_before_view", "scenarios", "scenario_outlook"))
    held = {}
    with reading(empty_warehouse) as connection:
        connection.execute("CREATE TEMP TABLE known (run_id TEXT, series_id TEXT, period DATE, value DOUBLE)")
        columns = "forecaster TEXT, made_on DATE, indicator TEXT, year INT, low DOUBLE, high DOUBLE, value DOUBLE"
        connection.execute(f"CREATE TEMP TABLE rivals ({columns})")
        connection.execute("CREATE TEMP MACRO as_of(day) AS TABLE FROM known")
        connection.execute("CREATE TEMP MACRO annual_rivals(day) AS TABLE FROM rivals")
        for name in tables:
            connection.execute(f"CREATE TEMP TABLE IF NOT EXISTS {name} AS FROM {name} LIMIT 0")

        def results(language="en", without=(), **changed):
            for name, rows in (tables | changed | dict.fromkeys(without)).items():
                if held.get(name) is rows:
                    continue
                held[name] = rows
                connection.execute(f"DELETE FROM {name}")
                if rows is not None:
                    has_run = name not in ("series", "rivals", "scenarios", "scenario_outlook")
                    connection.register("given", rows.assign(run_id="run") if has_run else rows)
                    connection.execute(f"INSERT INTO {name} BY NAME FROM given")
            return Results(connection, "run", Language(language))

        yield results


def words(results):
    return " ".join(Note(results, Annual(results)).sentences)


def test_the_note_gives_the_reasons_that_the_figures_hold(results_of):
    said = words(results_of())
    three_months = 100 * ((1.01 * 1.005) ** 4 - 1)
    for part in (
        "household consumption adds the most, about 2.0 points, and net trade takes off 0.6",
        "holds demand back: we estimate a real rate 2.0 points above neutral in the year to 2024 Q1",
        "output gap of −0.5%",
        f"Bank of Russia, prices rose by 6.2% in March 2024 and {three_months:.1f}% over three months",
        "a target of 4%",
        "VAT to 23% adds about 1.5 points",
        "; a weaker rouble, 92 to the dollar in 2024 after 80",
        "growth for 2024 is inside its range (1.0 … 2.0), and our inflation above its range (4.0 … 4.5)",
        "key rate for 2025, 12.0%, is above its range (8.0 … 10.0)",
        "end in 2023 Q4 for GDP and in Mar 2024 for prices",
    ):
        assert part in said
    assert not re.search("[a-z]", words(results_of("ru")))


def test_the_reasons_turn_round_with_the_figures(results_of):
    cut = dated("vat_in_law", "2023-12", [20] + [18] * 12)
    stronger = outlook(usd_rub_average=[80, 70, 70])
    said = words(results_of(outlook=stronger, outlook_paths=cut, fitted=states([0, -1, -1, -1, -1])))
    assert "lifts demand: we estimate a real rate 1.0 points below neutral" in said and "a stronger rouble" in said
    assert "The cut in VAT to 18% takes off about 1.0 points" in said

    uses_miss_gdp = outlook(gdp=[3, 5, 2], usd_rub_average=[80, 81, 82])
    said = words(results_of(outlook=uses_miss_gdp, fitted=states([0, 1, -1, 0, 0.4])))
    assert "near neutral" in said and "rouble" not in said and "the most" not in said


@pytest.mark.parametrize("growth", [0.004, -0.004])
def test_risks_are_ranked_by_probability_whatever_the_central_forecast(results_of, growth):
    said = words(results_of(outlook=outlook(gdp=[3, 1, growth])))
    assert (
        "The main risk is inflation over a point above the target at the end of 2024 (likelier than not, at 70%), "
        "followed by a fall in GDP in 2025 (a probability of 25%)."
    ) in said


def test_a_remote_event_is_not_named(results_of):
    risks = made_up()["outlook_risks"]
    said = words(results_of(outlook_risks=risks.assign(probability=risks["probability"] / 5)))
    assert "(a probability of 14%)." in said and "fall in GDP" not in said
    assert "one chance in ten" in words(results_of(outlook_risks=risks.assign(probability=0.09)))


def test_the_date_of_a_stale_forecast_of_the_banks_is_given_once(results_of):
    said = words(results_of(runs=frame("started_at", [pd.Timestamp("2024-06-01")])))
    assert said.count("16 February 2024") == 1 and "out of date: another was due on" in said


def test_stress_leads_the_risks_and_the_worst_scenario_follows(results_of):
    stress = frame("published is_stressed", (True, True))
    listed = frame("scenario_id title", ("a", "Mild"), ("b", "A {slump}"), shown_in="run")
    figures = frame("scenario_id year baseline value", ("a", 2024, 1, 0), ("b", 2025, 2, -1), indicator="gdp")
    said = words(results_of(outlook_stress=stress, scenarios=listed, scenario_outlook=figures))
    assert re.search(r"main risk is the stress in the markets .* followed by inflation .*70%\) and a fall in GDP", said)
    assert "“A {slump}” costs the most in one year: 3.0 points of growth in 2025" in said


def test_a_view_stands_beside_the_models_own_figure_where_it_moved_it(results_of):
    own = outlook(gdp=[3, 0.4, 1.9])[["indicator", "year", "value"]]
    said = words(results_of(outlook_before_view=own))
    assert said.count("the desk's view") == 1 and "the model alone gives 0.4% and 1.9%" in said


def test_without_the_gap_model_the_note_claims_nothing_of_it(results_of):
    results = results_of(without=OF_THE_GAP_MODEL)
    said = words(results)
    assert "one chance in ten that growth in 2024 is below −0.8%" in said
    assert not re.search("neutral|VAT|target|main risk", said)
    assert Note(results, None).sentences == []


def layers_of(results):
    """By chart and by name."""
    charts = headline_charts(results, Painter(synthetic=False))
    return {key: {layer.name: layer for layer in chart.layers} for key, chart in charts.items()}


def test_each_fan_has_the_rivals_figure_for_the_same_period(results_of):
    ranges = {
        key: {str(period): (low, layer.upper[period]) for period, low in layer.values.items()}
        for key, chart in layers_of(results_of()).items()
        for name, layer in chart.items()
        if "Feb 2024" in name
    }
    assert ranges == {
        "gdp": {"2024Q4": (0, 1)},
        "inflation": {"2024-12": (4, 4.5)},
        "key_rate": {"2024": (13.5, 15.5), "2025": (8, 10)},
        "rouble": {"2024": (90, 90)},
    }


def test_each_rival_has_its_own_colour(results_of):
    charts = layers_of(results_of())
    colours = {key: layer.colour for key in charts for name, layer in charts[key].items() if "Feb 2024" in name}
    assert colours["gdp"] == colours["inflation"] == colours["key_rate"] != colours["rouble"]


def test_only_a_series_with_a_fan_has_two_kinds_of_band(results_of):
    assert results_of().series_with_fans == {"gdp_real", "cpi", "key_rate", "usd_rub"}
    assert results_of(without=OF_THE_GAP_MODEL).series_with_fans == set()


def test_the_charts_have_their_russian(results_of):
    russian = Language("ru")
    for chart in headline_charts(results_of("ru"), Painter(synthetic=False, language=russian)).values():
        labels = [chart.title, chart.unit, *(layer.name for layer in chart.layers)]
        assert [label for label in labels if re.search("[a-z]", russian.say(label))] == []


def test_a_band_opens_from_the_last_published_point(results_of):
    band = layers_of(results_of())["gdp"]["80% interval"]
    assert (str(band.values.index[0]), list(band.values[:2]), list(band.upper[:2])) == ("2023Q4", [3, 2], [3, 6])


def test_the_pace_is_our_own_where_the_banks_ends_early(results_of):
    known = made_up()["known"]
    is_banks_last = (known["series_id"] == "cpi_mom_sa_cbr") & (known["period"] == "2024-03-01")
    results = results_of(known=known[~is_banks_last])
    chart = layers_of(results)["inflation_pace"]
    assert "adjusted by us" in words(results)
    assert chart["On the month"].values.iloc[-1] == pytest.approx(100 * (1.01**12 - 1))
    assert chart["Mean of three months"].values.iloc[-1] == pytest.approx(100 * (1.0302**4 - 1))


def test_the_rouble_is_quoted_in_roubles(results_of):
    dollar = frame("series_id unit", ("usd_rub", "RUB a dollar"), frequency="M", estimated=False, title_en="")
    bounds = {f"{end}_{coverage}": 88 for coverage in (50, 80, 95) for end in ("lower", "upper")}
    forecasts = frame("value published", (90, True), **bounds)
    in_growth = frame("value", [12.5], **dict.fromkeys(bounds, 10))
    actual = series("2023-04", [80] + [85] * 11)
    shown = Outlook(
        results_of(series=dollar), "usd_rub", "", False, False, actual, "drift", forecasts, [], bands=in_growth
    )
    assert (shown.measure, shown.latest) == ("RUB a dollar", 85)
    assert list(shown.path.iloc[0][["value", "lower_80"]]) == [90, 88]
    assert shown.requoted([12.5]) == [90]


def test_a_run_with_no_fans_opens_with_what_it_has_and_links_into_its_folds(first_run):
    page = lxml.html.parse(first_run.report)
    [caption] = page.xpath("//main/div[@id='note']//figcaption")
    assert caption.text_content().startswith("Real GDP")
    last_year = 100 * (GDP["2017"].sum() / GDP["2016"].sum() - 1)
    assert f"{last_year:.1f}" in page.xpath("//div[@class='short']//td//text()")
    # A browser opens a fold for a link to its content, but not for one to the fold itself or to its summary.
    assert page.xpath("//details[@id] | //summary//*[@id]") == []
    assert {"annual", "last", "all-series", "models"} <= set(page.xpath("//details[not(@open)]/h2/@id"))
    assert "hands over" not in page.getroot().text_content()


def test_the_handover_takes_the_six_months_that_the_report_says():
    assert stated("handover_months") == 6
