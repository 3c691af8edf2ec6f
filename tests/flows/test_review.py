"""What a run finds in its own results."""

import email
from email import policy
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from flows.notices import problems
from flows.review.absences import _named
from model.benchmarks.naive import Drift, NoChange
from tests.support.commands import rusmacro
from tests.support.files import rows, series, table
from tests.support.runs import GDP, NEXT_QUARTER, small_run, update_of


def kinds(result):
    return [(flag.kind, flag.subject) for flag in result.flags]


def growing(first, count, seed=1):
    return series(first, 100 * np.exp(np.random.default_rng(seed).normal(0.005, 0.004, count).cumsum()))


def test_an_ordinary_quarter_with_a_revised_level_raises_no_flag(home):
    assert small_run(home).flags == []
    revised = 1.03 * pd.concat([GDP[-6:], NEXT_QUARTER])
    result = small_run(home, update_of(gdp_real_2021=revised))
    assert (result.flags, result.status) == ([], "success")
    assert "1 new" in result.report.read_text()


def test_an_outcome_far_outside_the_last_bands_leads_the_report_the_email_and_the_workbook(home, first_run):
    result = small_run(home, update_of(gdp_real_2021=1.2 * NEXT_QUARTER), confirm_jumps=True)
    assert ("surprise", "gdp_real") in kinds(result)
    [(message,)] = rows(home, "SELECT message FROM flags WHERE kind = 'surprise'")
    growth = 100 * (1.2 * NEXT_QUARTER.iloc[0] / GDP.iloc[-4] - 1)
    assert f"came in at {growth:.1f}% on the year in 2018Q1" in message
    page = result.report.read_text()
    assert page.index("came in at") < page.index("<main")
    sent = email.message_from_bytes(result.report.with_name("report.eml").read_bytes(), policy=policy.default)
    text = sent.get_body(("plain",)).get_content()
    assert ("(flagged)" in sent["Subject"], text.index(message) < text.index("WHAT CHANGED")) == (True, True)
    assert openpyxl.load_workbook(result.report.with_name("report.xlsx")).sheetnames[0] == "Flags"


def test_a_level_on_another_scale_disagrees_with_its_published_growth_and_the_command_exits_3(home, first_run):
    growth = 100 * NEXT_QUARTER / GDP.iloc[-4]
    (home.inbox / "typed.csv").write_bytes(table(gdp_real_2021=1.02 * NEXT_QUARTER, gdp_volume_yoy=growth))
    answer = rusmacro(home, "run", "--skip-download", "--models", "no_change")
    assert (answer.returncode, "flag: GDP, constant prices (gdp_real): its levels give" in answer.stderr) == (3, True)
    assert "inbox/typed.csv: 2 new" in answer.stdout
    assert rows(home, "SELECT kind, subject FROM flags") == [("disagreement", "gdp_real")]


def test_a_step_that_the_link_cannot_hide_is_a_seam(home, first_run):
    uneven = GDP[-6:] * [1.06, 1.01, 1.01, 1.01, 1.01, 1.01]
    assert ("seam", "gdp_real_2021") in kinds(small_run(home, update_of(gdp_real_2021=uneven)))


def test_a_forecast_far_outside_its_history_is_flagged(home, monkeypatch):
    def runs_away(self, request):
        last = request.history(request.targets[0]).iloc[-1]
        return pd.DataFrame({"gdp_real": last * 1.1 ** np.arange(1, len(request.periods) + 1)}, request.periods)

    for model in (NoChange, Drift):
        monkeypatch.setattr(model, "forecast", runs_away)
        monkeypatch.setattr(model, "is_simple_rule", False)
    assert kinds(small_run(home)) == [("implausible", "gdp_real")]


def test_a_series_that_stands_still_while_the_others_move_on_is_flagged(home):
    held = {name: growing("2014-01", 63, seed) for seed, name in enumerate(("m2", "wage", "employed_15plus"))}
    small_run(home, {"first.csv": table(**{name: values[:-3] for name, values in held.items()})})
    result = small_run(home, update_of(wage=held["wage"][-3:], employed_15plus=held["employed_15plus"][-3:]))
    assert kinds(result) == [("late_series", "m2")]


def test_late_series_beyond_the_first_few_are_given_by_id():
    reviewed = SimpleNamespace(title=str.upper)
    assert _named(reviewed, list("abcde"), "more_by_id") == ["A", "B", "C", "2 more series (d, e)"]


def test_a_run_with_nothing_new_keeps_its_comparison(home, first_run):
    first = first_run
    second = small_run(home, update_of(gdp_real_2021=NEXT_QUARTER))
    third = small_run(home, {})

    def changes(result):
        return result.report.read_text().partition('id="changes"')[2].partition('id="last"')[0]

    assert changes(third) == changes(second) != changes(first)
    assert "New periods</b>: GDP, constant prices, 2018 Q1" in changes(third)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_a_files_name_stays_text_in_a_flag(home, language, first_run):
    uneven = table(gdp_real_2021=GDP[-6:] * [1.06, 1.01, 1.01, 1.01, 1.01, 1.01])
    (home.inbox / "<img src=x>.csv").write_bytes(uneven)
    page = small_run(home, {}, settings=f"[report]\nlanguage = '{language}'").report.read_text()
    banner = page.partition('id="flags"')[2].partition("</div>")[0]
    assert ("&lt;img src=x&gt;" in banner, "<img src=x" in page, "Проверьте" in banner) == (
        True,
        False,
        language == "ru",
    )


def test_a_link_on_one_quarter_is_flagged_and_an_edit_that_is_undone_is_told_of(home, first_run):
    right, slipped = (table(gdp_real_2021=pd.concat([slip * GDP[-1:], NEXT_QUARTER])) for slip in (1, 1.01))
    (home.inbox / "typed.csv").write_bytes(slipped)
    assert kinds(small_run(home, {})) == [("seam", "gdp_real_2021")]
    (home.inbox / "typed.csv").write_bytes(right)
    assert small_run(home, {}).flags == []
    (home.inbox / "typed.csv").write_bytes(slipped)
    assert "To go back: rusmacro withdraw" in problems(small_run(home, {}).notices)[0].message
