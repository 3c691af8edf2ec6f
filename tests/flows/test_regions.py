import re
import shutil

import lxml.html
import pytest

from flows.config.home import Home
from flows.config.options import RunOptions
from flows.config.scenario_file import parse_scenario
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.steps.pipeline import Run
from flows.steps.scenarios import run_scenario
from ingest.catalogue.regions import REGIONS, SUBJECTS
from reports.pages.tile_map import PLACES, short_name
from tests.support.files import rows


def test_every_region_has_a_tile_of_its_own():
    assert (sorted(PLACES), len(set(PLACES.values()))) == (sorted(SUBJECTS), 85)


@pytest.mark.parametrize("title", ["title_en", "title_ru"])
def test_the_names_on_the_map_differ_and_break_into_parts_that_fit_a_tile(title):
    names = [short_name(getattr(REGIONS[region], title)) for region in SUBJECTS]
    assert len(set(names)) == 85
    assert max(len(part) for name in names for part in re.split("[- \u00ad]", name)) <= 11


def test_a_wrong_region_is_refused(home):
    with pytest.raises(UsageError, match="--regions: no region 'tomks'; did you mean tomsk"):
        Run(home, RunOptions(regions="omsk, tomks"))


def test_regions_get_pages_and_scenarios_and_one_without_data_costs_only_itself(real_run, tmp_path):
    home = Home.at(shutil.copytree(real_run[0].folder, tmp_path / "home", symlinks=True))
    series = [f"{region}_{item}" for region in ("kirov", "yamal") for item in ("grp", "grp_real", "revenue")]
    options = RunOptions(
        models=["region", "region_plain", "combined"],
        skip_download=True,
        regions="Ямало-Ненецкий округ,tuva",
        series=series,
    )
    result = Run(home, options).execute()
    assert rows(home, "SELECT region FROM regions WHERE NOT is_forecast") == [("tuva",)]
    assert [notice.level for notice in result.notices if notice.subject == "Regions"] == ["warning"]

    folder = result.report.parent / "regions"
    sql = (
        "SELECT value FROM growth_forecasts WHERE published AND series_id = 'yamal_grp_real' AND period = '2026-01-01'"
    )
    [(growth,)] = rows(home, sql)
    sql = "SELECT model, value FROM forecasts WHERE published AND series_id = 'yamal_grp_real' AND horizon = 1"
    levels = dict(rows(home, sql))
    low, high = sorted([levels["region"], levels["region_plain"]])
    assert low < levels["combined"] < high
    tile = lxml.html.parse(folder / "index.html").xpath("//div[@class='tiles']/a[@href='yamal.html']")[0]
    assert tile.text_content().endswith(f"{growth:.1f}".replace("-", "−"))
    sql = "SELECT year, is_far FROM regional_outlook WHERE series_id = 'yamal_grp_real'"
    # The regions bring the nation's outlook with them, and go on to its last year.
    assert sorted(rows(home, sql)) == [(2024, False), (2025, False), (2026, False), (2027, True), (2028, True)]
    assert "Oil 30% cheaper" in (folder / "yamal.html").read_text()
    assert "yamal_grp" not in result.report.read_text()

    scenario = run_scenario(home, parse_scenario("region = 'yamal'\n[productivity.goods]\npercent = 5", ""))
    [(baseline, changed, published)] = rows(
        home,
        f"""SELECT baseline, paths.value, forecasts.value FROM scenario_paths AS paths
            JOIN forecasts USING (run_id, model, series_id, period)
            WHERE scenario_id = '{scenario.scenario_id}' AND series_id = 'yamal_grp_real'
                AND published AND horizon = 3""",
    )
    assert (baseline, 1.01 < changed / baseline < 1.06) == (pytest.approx(published), True)


def test_regions_can_be_set_in_the_environment(home, monkeypatch):
    monkeypatch.setenv("RUSMACRO_MODELS__REGIONS", "all")
    assert len(read_settings(home).models.regions) == 85
