"""A report that its reviewers read first, a correction, and word of a failure."""

import datetime as dt
import email
from email import policy

import pytest

from flows.config.settings import ServeOptions, read_settings
from flows.errors import RunError, UsageError
from flows.service.alerts import beat
from flows.service.outbox import Outbox
from flows.steps.approving import approve
from flows.steps.corrections import withdraw, withdraw_run
from flows.steps.holding import queue_reminder
from tests.support.commands import rusmacro
from tests.support.files import rows
from tests.support.runs import NEXT_QUARTER, small_run, update_of
from tests.support.servers import mail_server, web_server
from warehouse import runs

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
READERS, REVIEWERS, OPERATOR = ["all@example.org"], ["chief@example.org"], ["admin@example.org"]
ORDINARY, SURPRISING = update_of(gdp_real_2021=NEXT_QUARTER), update_of(gdp_real_2021=1.2 * NEXT_QUARTER)


@pytest.fixture
def server():
    with mail_server() as server:
        yield server


@pytest.fixture
def run(home, server):
    def run(files=None, extra="", **options):
        settings = f"[mail]\nhost = '127.0.0.1'\nport = {server.port}\nsecurity = 'none'\nrecipients = {READERS}\n"
        settings += f"reviewers = {REVIEWERS}\noperator = {OPERATOR}\n{extra}"
        return small_run(home, files, settings, confirm_jumps=True, **options)

    return run


def addressed(server):
    return [envelope.rcpt_tos for envelope in server.received]


def last_message(server):
    return email.message_from_bytes(server.received[-1].content, policy=policy.default)


def attachments(message):
    return [part.get_payload(decode=True) for part in message.iter_attachments()]


def standing(home):
    return rows(home, "SELECT run_id FROM current_run")[0][0], (home.reports / "latest").resolve().name


def test_a_flagged_run_goes_to_the_reviewers_alone_and_approval_publishes_what_they_read(home, server, run):
    first, held = run(), run(SURPRISING)
    read = last_message(server)
    assert (addressed(server), standing(home)) == ([READERS, REVIEWERS], (first.run_id,) * 2)
    assert f"rusmacro approve {held.run_id}" in read.get_body(("plain",)).get_content()
    assert rows(home, "SELECT DISTINCT run_id FROM published_forecasts") == [(first.run_id,)]
    assert "held for review" in (home.reports / "index.html").read_text()

    answer = rusmacro(home, "approve", held.run_id, "--by", "Chief")
    published = last_message(server)
    assert (answer.returncode, addressed(server)[2:], standing(home)) == (0, [READERS], (held.run_id,) * 2)
    assert attachments(published) == attachments(read)
    assert "approve" not in published.get_body(("plain",)).get_content()
    assert rows(home, "SELECT approved_by FROM current_run") == [("Chief",)]
    assert "held for review" not in (home.reports / "index.html").read_text()

    approve(home, held.run_id, "Another")
    assert (run({}).is_held, len(server.received)) == (False, 3)


def test_a_setting_holds_every_run_but_a_trial(home, server, run):
    held, trial = run(extra="hold = 'always'"), run(extra="hold = 'always'", trial=True)
    assert (held.flags, held.is_held, trial.is_held, addressed(server)) == ([], True, False, [REVIEWERS])
    assert not (home.reports / "latest").exists()


def test_what_cannot_be_approved(home, server, run):
    first, edited, overtaken = run(), run(SURPRISING), run({})
    edited.report.write_text("edited")
    for run_id, error, words in (
        ("yesterday", UsageError, f"no run 'yesterday'; awaiting approval: {overtaken.run_id}, {edited.run_id}$"),
        (first.run_id, UsageError, "was not held"),
        (edited.run_id, RunError, "has changed since"),
    ):
        with pytest.raises(error, match=words):
            approve(home, run_id, "Chief")
    withdraw_run(home, edited.run_id)
    for run_id, words in ((edited.run_id, "was withdrawn"), (overtaken.run_id, "same numbers, has been withdrawn")):
        with pytest.raises(RunError, match=words):
            approve(home, run_id, "Chief")
    assert standing(home) == (first.run_id,) * 2
    withdraw(home, "update.csv")
    mended = run({"mended.csv": ORDINARY["update.csv"]})
    with pytest.raises(RunError, match=f"already have the later run {mended.run_id}"):
        approve(home, overtaken.run_id, "Chief")
    assert (addressed(server)[-1], "Correction" in last_message(server)["Subject"]) == (READERS, False)


def test_a_run_whose_data_were_withdrawn_is_not_approved(home, run):
    _, held = run(), run(SURPRISING)
    withdraw(home, "update.csv")
    with pytest.raises(RunError, match="a file that it used"):
        approve(home, held.run_id, "Chief")


def test_reviewers_are_reminded_daily_until_they_answer(home, server, run, monkeypatch):
    held, now = run(extra="hold = 'always'"), runs.now()

    def mails_after(hours):
        monkeypatch.setattr(runs, "now", lambda: now + dt.timedelta(hours=hours))
        queue_reminder(home, read_settings(home))
        return Outbox(home.outbox).flush(read_settings(home).mail)

    assert [mails_after(hours) for hours in (23, 25, 26, 49)] == [0, 1, 0, 1]
    assert (addressed(server), last_message(server)["Subject"].strip()[:20]) == (
        [REVIEWERS] * 3,
        "Reminder: For review",
    )
    approve(home, held.run_id, "Chief", send_mail=False)
    assert mails_after(100) == 0


def test_the_report_after_a_withdrawn_one_is_a_correction_even_with_older_numbers(home, server, run):
    _, wrong = run(), run(ORDINARY)
    withdraw_run(home, wrong.run_id)
    withdraw(home, "update.csv")
    correction = run({})
    assert (len(server.received), last_message(server)["Subject"].strip()[:11]) == (3, "Correction:")
    assert f"(run {wrong.run_id}), which was withdrawn" in correction.report.read_text()
    run({"later.csv": update_of(gdp_real_2021=1.001 * NEXT_QUARTER)["update.csv"]})
    assert (len(server.received), "Correction" in last_message(server)["Subject"]) == (4, False)


def test_any_failed_run_tells_the_operator(server, run):
    with pytest.raises(RunError):
        run({})
    assert addressed(server) == [OPERATOR]
    assert "the warehouse holds no data" in last_message(server).get_content()


def test_the_heartbeat_reaches_its_monitor_and_its_address_is_kept_nowhere(home, run, caplog):
    with web_server({"/hunter2": b"ok"}) as monitor:
        run(extra=f"[serve]\nheartbeat_url = '{monitor.url}/hunter2'")
        beat(read_settings(home).serve)
        beat(ServeOptions(heartbeat_url=f"{monitor.url}/wrong-hunter2"))
    assert monitor.asked == ["/hunter2", "/wrong-hunter2"]
    assert ("HTTPError" in caplog.text, "hunter2" in caplog.text + str(rows(home, "FROM runs"))) == (True, False)
