"""A view from its file to its page, and in a notebook, on a made-up outlook that is flat."""

import lxml.html
import pandas as pd
import pytest

import rusmacro
from flows.cli.commands import run_scenario_files
from flows.errors import RunError, UsageError
from flows.steps import scenarios
from model.data import long_table
from reports.language import Language
from reports.pages.scenario_page import write_scenario_page
from tests.model.test_meeting import BASELINE
from tests.support.files import rows
from warehouse.connect import reading, writing
from warehouse.tables import append

WHY = "<b>Harvest</b> | *good*"


@pytest.fixture
def flat(home, first_run, monkeypatch):
    """The gap model keeps its prior parameters, and no structural model has been calibrated."""
    [(run_id,)] = rows(home, "SELECT run_id FROM runs")
    paths = long_table(BASELINE.paths)[["series_id", "period", "value"]]
    ends = paths["series_id"].map({name: end.start_time for name, end in BASELINE.ends.items()})
    paths["kind"] = (paths["period"] <= ends).map({True: "actual", False: "forecast"})
    paths["frequency"] = ["Q" if name == "gdp_real" else "M" for name in paths["series_id"]]
    years = BASELINE.annual().rename("value").reset_index().query("year >= 2019")
    years = years.assign(lower_80=years["value"] - 2, upper_80=years["value"] + 2, is_actual=years["year"] == 2019)
    with writing(home.warehouse) as connection:
        connection.execute("DELETE FROM stored_outlook_paths; DELETE FROM stored_outlook")
        append(connection, "outlook_paths", paths, run_id=run_id)
        append(connection, "outlook", years, run_id=run_id, made_on=pd.Timestamp("2020-08-15"), published=True)
        connection.execute("UPDATE stored_models SET model = 'combined' WHERE model = 'no_change'")
    monkeypatch.setattr(scenarios.outlooks, "newest_with_responses", lambda connection: run_id)
    monkeypatch.setattr(scenarios, "_gap_parameters", lambda connection, run_id: {})
    monkeypatch.setattr(scenarios.outlooks, "gap_parameters", lambda connection, run_id: {"any": 0})
    return home


def test_the_page_and_the_summary_have_levels_the_reasons_as_text_and_a_warning(flat, tmp_path, capsys):
    (file := tmp_path / "view.csv").write_text(
        f"gdp;2020;0,8;{WHY};Отдел прогнозов\ninflation;2021;40", encoding="cp1251"
    )
    assert run_scenario_files(flat, [file])
    printed = capsys.readouterr().out
    assert "0.0 → 0.8" in printed and r"\<b\>Harvest\</b\> \| \*good\*" in printed
    assert "**This view is improbable" in printed

    [path] = (flat.reports / "scenarios").glob("*.html")
    page = lxml.html.fromstring(path.read_text("utf-8"))
    lines = [[cell.text_content() for cell in line] for line in page.iter("tr")]
    assert next(line for line in lines if line[0] == "Real GDP, growth")[1:5] == ["0.0", "0.0", "0.0", "0.8"]
    assert ["Real GDP, growth gdp", "2020", "0.00", "0.80", "Отдел прогнозов", WHY] in lines
    assert "Costs" in page.find_class("banner")[0].text_content()
    charts = {caption.text.strip() for caption in page.iter("figcaption")}
    assert "GDP growth on the year" in charts and "Real GDP" not in charts

    with reading(flat.warehouse) as connection:
        _, russian = write_scenario_page(connection, path.stem, tmp_path, Language("ru"))
    assert "маловероятно" in russian and "Издержки" in russian and "0,0 → 0,8" in russian


def test_a_notebook_has_the_annual_table_under_a_view_and_stores_nothing(flat):
    before = flat.warehouse.read_bytes()
    published = rusmacro.outlook(home=flat.folder)
    assert list(published.loc["key_rate_average"].items()) == [(year, 10) for year in range(2019, 2023)]

    view = pd.DataFrame({2020: [0.8]}, ["gdp"])
    table = rusmacro.outlook(view, bands=True, home=flat.folder)
    assert list(table.loc["gdp", 2020][["lower_80", "value", "upper_80"]]) == pytest.approx([-1.2, 0.8, 2.8])
    [row] = table.attrs["judgements"]
    assert (row["period"], row["value"], row["model_value"]) == ("2020", 0.8, 0)
    assert table.attrs["shocks"] and not any(it["is_improbable"] for it in table.attrs["shocks"])

    paths = rusmacro.scenario("gdp, 2020, 0.8", home=flat.folder)
    growth = paths.query("series_id == 'gdp_real' and period < '2021'").eval("value - baseline").sum()
    assert growth == pytest.approx(0.008 * 400)
    assert len(pd.concat([paths, paths]).attrs["judgements"]) == 1
    assert flat.warehouse.read_bytes() == before


def test_a_view_that_cannot_be_met_names_its_line_and_stores_nothing(flat, tmp_path):
    (file := tmp_path / "view.csv").write_text("gdp, 2020, 0.8\ngpd, 2021, 1")
    with pytest.raises(RunError, match=r"view.csv: line 2 .*did you mean gdp"):
        run_scenario_files(flat, [file])
    assert rows(flat, "FROM scenarios") == []
    with pytest.raises(UsageError, match=r"did you mean inflation_at_target\.csv"):
        rusmacro.outlook("inflation_target.csv", home=flat.folder)


def test_an_example_of_an_earlier_release_is_renewed_unless_it_was_edited(home):
    home.create()
    oil, rate = home.scenarios / "oil_down_30.toml", home.scenarios / "key_rate_up_3.toml"
    new_oil, later = oil.read_text(), home.scenarios / "inflation_at_target.csv"
    oil.write_bytes(
        b'title = "Oil down 30%"\ndescription = "Brent falls by 30% and stays there. The exchange rate does not move: '
        b'add [exchange_rate] to move it."\n\n[oil_price]\npercent = -30\n'
    )
    rate.write_text("# mine")
    later.unlink()
    home.create()
    assert (oil.read_text(), rate.read_text(), later.exists()) == (new_oil, "# mine", True)
    later.unlink()
    home.create()
    assert not later.exists()
