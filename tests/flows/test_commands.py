"""The installed command, as a user runs it."""

import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import openpyxl
import pytest
import requests
import trustme
from requests.adapters import HTTPAdapter, Retry

from flows.cli.checking import check_model
from tests.support.commands import COMMAND, rusmacro
from tests.support.files import gdp_workbook, load, rows, table
from tests.support.runs import GDP, small_run
from tests.support.servers import free_port, local_settings, mail_server, web_server


def test_load_then_sql(home, tmp_path):
    (tmp_path / "gdp.dat").write_bytes(gdp_workbook([1.25]))
    (tmp_path / "notes.txt").write_text("nothing")
    loaded = rusmacro(home, "load", tmp_path, "--vintage", "2020-07-01")
    assert (loaded.returncode, loaded.stdout.splitlines()[-1]) == (0, "1 loaded, 0 already held, 1 skipped, 0 failed")
    answer = rusmacro(home, "sql", "SELECT vintage, value, '=A1' AS text FROM observations", "--csv")
    assert answer.stdout == "vintage,value,text\n2020-07-01,1.25,'=A1\n"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["sql", "FROM latest"], 1, "there is no warehouse"),
        (["run", "--skip-download", "--models", "arma"], 2, "did you mean arima"),
        (["run", "--skip-download", "--as-of", "2999-01-01"], 2, "in the future"),
        (["check", "drift"], 2, "choose from gap, bank, producer"),
        (["run", "--from", "nowhere"], 2, "does not exist"),
    ],
)
def test_wrong_calls(home, arguments, code, message):
    answer = rusmacro(home, *arguments)
    assert (answer.returncode, message in answer.stderr, "Traceback" in answer.stderr) == (code, True, False)


@pytest.mark.parametrize("model", ["producer", "balance_regression", "equilibrium"])
def test_every_model_passes_its_checks(home, model):
    assert check_model(home, model)


def test_check_writes_the_models_page(home):
    answer = rusmacro(home, "check", "bank")
    page = (home.reports / "models" / "bank.html").read_text()
    assert (answer.returncode, "FAILS" in answer.stdout) == (0, False)
    assert all(text in page for text in ("<math", "Bank to Households", "Turnpike values", "Least capital over assets"))


def test_help_and_sql_import_nothing_heavy():
    script = "import sys, flows.cli, flows.cli.query; print({'prefect', 'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_sources(home):
    load(home, gdp_workbook([1]))
    with web_server({"/vfs/statistics/ms/mb_bd.xlsx": gdp_workbook([1])}) as site:
        home.settings.write_text(local_settings(site.url))
        lines = {line.split()[0]: line for line in rusmacro(home, "sources").stdout.splitlines()}
    assert all(text in lines["gdp"] for text in ("2020Q1", "overdue since 2020-09-11", "HTTP 404"))
    assert "reachable" in lines["monetary_base"]


def in_prefect(home, sql):
    with closing(sqlite3.connect(home.prefect / "prefect.db")) as database:
        return [value for (value,) in database.execute(sql)]


def test_the_demo_says_that_it_is_synthetic_everywhere(home):
    answer = rusmacro(home, "demo", "--models", "drift,deaggregation")
    assert (answer.returncode, "Traceback" in answer.stderr) == (0, False)
    report = home.reports / "latest"
    assert "SYNTHETIC" in answer.stdout
    assert "SYNTHETIC" in rusmacro(home, "sql", "SELECT 1").stderr
    assert "SYNTHETIC DATA" in (report / "index.html").read_text()
    assert "Subject: [SYNTHETIC]" in (report / "report.eml").read_text()
    assert all("SYNTHETIC" in sheet["A1"].value for sheet in openpyxl.load_workbook(report / "report.xlsx"))
    assert rows(home, "SELECT DISTINCT publisher FROM series") == [("Synthetic",)]
    assert in_prefect(home, "SELECT state_name FROM flow_run") == ["Completed"]
    # The first of them end before Prefect is up.
    steps = in_prefect(home, "SELECT name FROM task_run WHERE state_name = 'Completed' ORDER BY start_time")
    assert steps == re.findall(r"^(.+): done in", answer.stderr, re.M)
    assert any("Values loaded" in line for line in in_prefect(home, "SELECT message FROM log"))
    assert "SYNTHETIC" in in_prefect(home, "SELECT data FROM artifact WHERE key = 'run-summary'")[0]
    assert rows(home, "SELECT count(*) FROM latest WHERE series_id = 'domestic_real'") == [(39,)]


def test_the_demo_refuses_a_real_home(home):
    load(home, gdp_workbook([1]))
    answer = rusmacro(home, "demo")
    assert (answer.returncode, "takes no synthetic data" in answer.stderr) == (1, True)


def test_a_run_is_published_though_prefect_cannot_start(home):
    small_run(home, execute=False)
    home.prefect.mkdir()
    (home.prefect / "prefect.db").write_text("This is no database, although it is long enough to have a header. " * 9)
    answer = rusmacro(home, "run", "--from", home.folder.parent / "incoming", "--models", "drift")
    assert (answer.returncode, "Traceback" in answer.stderr) == (3, False)
    assert re.search(r"problem: Prefect: it did not start.*server\.log", answer.stderr)
    assert rows(home, "SELECT status FROM current_run") == [("success",)]


def eventually(find, seconds=240):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if found := find():
                return found
        except requests.ConnectionError:
            pass
        time.sleep(0.5)
    pytest.fail("it did not happen")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_serve_keeps_the_schedule_and_reruns_on_request(home, tmp_path):
    load(home, table(gdp_real_2021=GDP))
    port, authority = free_port(), trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    # Prefect answers 503 while its SQLite file is locked, and its own client then tries again.
    session = requests.Session()
    when_busy = Retry(connect=0, status=5, status_forcelist=[503], allowed_methods=["POST"], backoff_factor=0.2)
    session.mount("http://", HTTPAdapter(max_retries=when_busy))

    def api(path, **body):
        return session.post(f"http://127.0.0.1:{port}/api/{path}", json=body, timeout=30).json()

    with (
        mail_server("starttls", authority, "hunter2") as mail,
        subprocess.Popen([COMMAND, "serve", "--port", str(port), "--home", home.folder]) as service,
    ):
        try:
            eventually(lambda: len(api("deployments/filter")) == 3)
            _, deployment, scenarios = api("deployments/filter", sort="NAME_ASC")
            assert scenarios["parameter_openapi_schema"]["properties"].keys() == {"file", "text"}
            schedule = deployment["schedules"][0]["schedule"]
            assert (schedule["cron"], schedule["timezone"]) == ("0 7 15 1,4,7,10 *", "Europe/Moscow")
            [secret] = api("block_schemas/filter", block_schemas={"block_type_id": {"any_": [_secret_type(port)]}})
            api(
                "block_documents/",
                name="smtp",
                data={"value": "hunter2"},
                block_schema_id=secret["id"],
                block_type_id=secret["block_type_id"],
            )
            home.settings.write_text(
                f"[mail]\nhost = '127.0.0.1'\nport = {mail.port}\nrecipients = ['a@example.org']\nusername = 'robot'\n"
                f"password_secret = 'smtp'\nca_file = '{tmp_path / 'ca.pem'}'\n"
            )
            form = {"models": ["drift"], "skip_download": True}
            created = api(f"deployments/{deployment['id']}/create_flow_run", parameters=form)
            assert "id" in created, created
            run = {"id": {"any_": [created["id"]]}}
            [ended] = eventually(lambda: [it for it in api("flow_runs/filter", flow_runs=run) if it["end_time"]])
            assert (ended["state_name"], len(mail.received)) == ("Completed", 1)
            eventually(lambda: {"Backtest", "Email"} <= {it["name"] for it in api("task_runs/filter", flow_runs=run)})
            summary = api("artifacts/filter", artifacts={"key": {"any_": ["run-summary"]}})[0]["data"]
            assert "GDP, constant prices" in summary
            [link] = re.findall(rf"\((http://127.0.0.1:{port}/reports/.*?)\)", summary)
            assert "Russia: forecast report" in requests.get(link, timeout=30).text

            (tmp_path / "bad.csv").write_text("series,period,value\nown,2020,oops")
            partial = rusmacro(home, "run", "--from", tmp_path / "bad.csv", "--models", "drift", "--no-email")
            assert (partial.returncode, "bad.csv: line 2" in partial.stderr) == (3, True)
            assert "Partial" in {it["state_name"] for it in api("flow_runs/filter")}

            assert rusmacro(home, "run", "--skip-download", "--as-of", "1990-01-01").returncode == 1
            [failed] = [it for it in api("flow_runs/filter") if it["state_name"] == "Failed"]
            assert "holds no data known by 1990-01-01" in failed["state"]["message"]

            with subprocess.Popen([COMMAND, "run", "--skip-download", "--home", home.folder]) as doomed:
                [lock] = eventually(lambda: list(home.prefect.glob("alive/*")))
                doomed.kill()
            killed = {"id": {"any_": [lock.stem]}}
            eventually(lambda: api("flow_runs/filter", flow_runs=killed)[0]["state_name"] == "Crashed")
        finally:
            service.send_signal(signal.SIGINT)
            service.wait(60)


def _secret_type(port):
    return requests.get(f"http://127.0.0.1:{port}/api/block_types/slug/secret", timeout=30).json()["id"]


def test_the_ui_needs_a_password_to_leave_loopback(home):
    home.create()
    home.settings.write_text("[serve]\nhost = '0.0.0.0'")
    answer = rusmacro(home, "serve")
    assert (answer.returncode, "set a password in RUSMACRO_UI_PASSWORD" in answer.stderr) == (2, True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_service_catches_up_once_tells_the_operator_of_a_failure_and_keeps_its_secrets(home, monkeypatch):
    """The stand-in sites are empty. With an empty warehouse the missed run fails, and with data it is partial."""
    port, secrets = free_port(), {"RUSMACRO_UI_PASSWORD": "ui-hunter2", "RUSMACRO_SMTP_PASSWORD": "smtp-hunter2"}
    for name, secret in secrets.items():
        monkeypatch.setenv(name, secret)

    def api(path, **body):
        url = f"http://127.0.0.1:{port}/api/{path}"
        return requests.post(url, json=body, timeout=30, auth=("admin", "ui-hunter2")).json()

    def ended(deployment, **run):
        run_id = api(f"deployments/{deployment['id']}/create_flow_run", **run)["id"]
        found = {"id": {"any_": [run_id]}}
        return eventually(lambda: [it for it in api("flow_runs/filter", flow_runs=found) if it["end_time"]])[0][
            "state_name"
        ]

    home.create()
    home.last_scheduled.write_text("2020-01-15")
    with web_server({}) as site, mail_server() as mail:
        home.settings.write_text(
            f"{local_settings(site.url)}proxy = 'http://me:proxy-hunter2@127.0.0.1:{site.server_port}'\n"
            f"[models]\nworkers = 0\n[mail]\nhost = '127.0.0.1'\nport = {mail.port}\nsecurity = 'none'\n"
            "recipients = ['a@example.org']\noperator = ['admin@example.org']\n[serve]\nschedule = 'monthly'\n"
        )
        command = [COMMAND, "serve", "--port", str(port), "--home", home.folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as service:
            try:
                assert eventually(lambda: mail.received)[0].rcpt_tos == ["admin@example.org"]
                assert requests.post(f"http://127.0.0.1:{port}/api/flows/filter", timeout=30).status_code == 401
                load(home, table(gdp_real_2021=GDP))
                _, quarterly, _ = api("deployments/filter", sort="NAME_ASC")
                late = {"tags": ["auto-scheduled"], "parameters": {"models": ["drift"]}}
                assert [ended(quarterly, **late) for _ in range(2)] == ["Partial", "Skipped"]
                assert quarterly["schedules"][0]["schedule"]["cron"] == "0 7 15 1,2,3,4,5,6,7,8,9,10,11,12 *"
                latest = f"http://127.0.0.1:{port}/reports/latest/index.html"
                logins = (None, ("admin", "wrong"), ("admin", "ui-hunter2"))
                assert [requests.get(latest, auth=login, timeout=30).status_code for login in logins] == [401, 401, 200]
            finally:
                service.send_signal(signal.SIGINT)
                printed = service.communicate(timeout=60)[0]
    assert [it.rcpt_tos for it in mail.received] == [["admin@example.org"], ["a@example.org"]]
    kept = [it for it in home.folder.rglob("*") if it.is_file() and it != home.settings]
    assert ([it for it in kept if b"hunter2" in it.read_bytes()], b"hunter2" in printed) == ([], False)
    assert "hunter2" not in str(rows(home, "FROM runs") + rows(home, "FROM notices"))
