import email
import io
import zipfile
from email import policy
from email.header import decode_header, make_header
from email.utils import getaddresses, unquote

import pytest
import trustme

from flows.config.settings import read_settings
from flows.service.outbox import Outbox, no_secrets
from reports.mailing.options import MailOptions
from reports.mailing.smtp import MailError, plain_message
from tests.support.files import rows, table
from tests.support.runs import small_run
from tests.support.servers import free_port, mail_server

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:aiosmtpd", "ignore::DeprecationWarning")
AUTHORITY = trustme.CA()


def settings(server, tmp_path, security, trusted=AUTHORITY, extra=""):
    trusted.cert_pem.write_to_path(tmp_path / "ca.pem")
    return f"""[mail]
        host = "127.0.0.1"
        port = {server.port}
        security = "{security}"
        username = "robot"
        recipients = ["a@example.org", "Бюро <b@example.org>"]
        ca_file = '{tmp_path / "ca.pem"}'
        {extra}"""


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_the_report_is_sent_with_both_attachments(home, tmp_path, monkeypatch, security):
    monkeypatch.setenv("RUSMACRO_SMTP_PASSWORD", "hunter2")
    with mail_server(security, AUTHORITY, "hunter2") as server:
        result = small_run(home, settings=settings(server, tmp_path, security))
    [envelope] = server.received
    assert (result.status, envelope.rcpt_tos) == ("success", ["a@example.org", "b@example.org"])
    message = email.message_from_bytes(envelope.content, policy=policy.default)
    assert "OUTLOOK" in message.get_body(("plain",)).get_content()
    attached = [part.get_payload(decode=True) for part in message.iter_attachments()]
    assert attached == [result.report.read_bytes(), result.report.with_name("report.xlsx").read_bytes()]
    assert "hunter2" not in str(rows(home, "FROM runs"))


def test_the_password_can_be_a_secret(home, tmp_path):
    with mail_server("starttls", AUTHORITY, "hunter2") as server:
        run = small_run(
            home, settings=settings(server, tmp_path, "starttls", extra='password_secret = "smtp"'), execute=False
        )
        run.execute(secret={"smtp": "hunter2"}.get)
    assert len(server.received) == 1


@pytest.mark.parametrize(
    ("offered", "password", "trusted", "cause"),
    [
        ("starttls", "wrong", AUTHORITY, "refused the login"),
        ("starttls", "hunter2", trustme.CA(), "certificate verify failed"),
        ("none", "hunter2", AUTHORITY, "STARTTLS"),
    ],
)
def test_mail_that_cannot_go_safely_leaves_the_report_published(
    home, tmp_path, monkeypatch, offered, password, trusted, cause
):
    monkeypatch.setenv("RUSMACRO_SMTP_PASSWORD", password)
    with mail_server(offered, AUTHORITY, "hunter2") as server:
        result = small_run(home, settings=settings(server, tmp_path, "starttls", trusted))
    assert (server.received, rows(home, "SELECT status FROM runs")) == ([], [("partial",)])
    assert cause in result.notices[-1].message
    assert (home.reports / "latest" / "report.eml").exists()


def test_no_email_means_none(home):
    assert not small_run(home, send_mail=False).report.with_name("report.eml").exists()


def plain_settings(port, *recipients):
    to = list(recipients or ["a@example.org"])
    return f"[mail]\nhost = '127.0.0.1'\nport = {port}\nsecurity = 'none'\nrecipients = {to}"


def flush(home, **options):
    return Outbox(home.outbox).flush(read_settings(home).mail, **options)


def test_a_recipient_who_is_put_off_is_tried_again_alone(home):
    with mail_server() as server:
        server.answers["b@example.org"] = "450 Greylisted"
        result = small_run(home, settings=plain_settings(server.port, "a@example.org", "b@example.org"))
        server.answers.clear()
        assert [flush(home), flush(home)] == [1, 0]
    assert result.mail.startswith("sent to a@example.org; not sent yet to b@example.org")
    assert [envelope.rcpt_tos for envelope in server.received] == [["a@example.org"], ["b@example.org"]]


def test_a_bad_goodbye_does_not_send_the_message_twice(home):
    with mail_server() as server:
        server.answers["QUIT"] = "421 Closing"
        assert (small_run(home, settings=plain_settings(server.port)).status, flush(home)) == ("success", 0)
    assert len(server.received) == 1


@pytest.mark.parametrize("answer", [{"typo@example.org": "550 No such user"}, {"DATA": "552 Too large"}])
def test_a_refusal_is_told_once_and_the_message_set_aside(home, answer):
    with mail_server() as server:
        server.answers.update(answer)
        first, again = (small_run(home, settings=plain_settings(server.port, "typo@example.org")) for _ in range(2))
        server.answers.pop("DATA", None)
        corrected = small_run(home, settings=plain_settings(server.port))
    assert [run.status for run in (first, again, corrected)] == ["partial", "success", "success"]
    assert first.mail == again.mail == "refused for typo@example.org, and tried again only with --resend"
    assert [envelope.rcpt_tos for envelope in server.received] == [["a@example.org"]]
    assert len(list(home.outbox.glob("refused/*.eml"))) == 1


def test_a_refusal_that_the_service_meets_is_told_by_the_next_command(home):
    port = free_port()
    small_run(home, settings=plain_settings(port))
    with mail_server(port=port) as server:
        server.answers["a@example.org"] = "550 No such user"
        flush(home, attended=False)
        with pytest.raises(MailError, match="550 No such user"):
            flush(home)
        assert flush(home) == 0


def test_cyrillic_domains_are_sent_to_and_from(home):
    with mail_server() as server:
        sender = "\nsender = 'Прогноз <robot@пример.рф>'"
        assert small_run(home, settings=plain_settings(server.port, "a@пример.рф") + sender).status == "success"
    [envelope] = server.received
    assert (envelope.mail_from, envelope.rcpt_tos) == ("robot@xn--e1afmkfd.xn--p1ai", ["a@xn--e1afmkfd.xn--p1ai"])


def test_mail_waits_for_a_server_that_is_down_and_goes_once(home):
    port = free_port()
    assert small_run(home, settings=plain_settings(port)).status == "partial"
    with mail_server(port=port) as server:
        assert [Outbox(home.outbox).flush(read_settings(home).mail) for _ in range(2)] == [1, 0]
        rerun = small_run(home, settings=plain_settings(port))
        assert (rerun.status, len(server.received), "--resend" in rerun.mail) == ("success", 1, True)
        small_run(home, settings=plain_settings(port), resend=True)
        small_run(home, {"later.csv": table(gdp_real_2021={"2018Q1": 150})}, settings=plain_settings(port))
        assert len(server.received) == 3


def test_a_rerun_takes_the_place_of_the_mail_that_was_waiting(home):
    port = free_port()
    small_run(home, settings=plain_settings(port))
    with mail_server(port=port) as server:
        small_run(home, settings=plain_settings(port))
    assert len(server.received) == 1


def test_a_page_too_large_to_attach_is_zipped(home, monkeypatch):
    monkeypatch.setattr("reports.mailing.smtp.MAX_BYTES", 10_000)
    report = small_run(home).report
    message = email.message_from_bytes(report.with_name("report.eml").read_bytes(), policy=policy.default)
    archive = zipfile.ZipFile(io.BytesIO(next(message.iter_attachments()).get_content()))
    assert archive.read(archive.namelist()[0]) == report.read_bytes()


ODD_NAMES = [
    "[Отдел]",
    "[Desk]",
    "Отдел: прогноз",
    "(Бюро",
    'ООО "Ромашка"',
    '"Иванов, И. И."',
    'an "open quote',
    "back\\slash",
    "b@example.org",
    "",
    "Департамент исследований и прогнозирования [сводный отдел] (Москва)",
    '"Department of research, forecasting and analysis: the desk for Russia, its regions and its neighbours"',
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_an_odd_name_costs_nobody_the_email(tmp_path, name):
    addresses = [f"reader{number}@example.org" for number in range(4)]
    with mail_server() as server:
        options = MailOptions(
            host="127.0.0.1",
            port=server.port,
            security="none",
            sender=f"{name} <robot@example.org>",
            recipients=[f"{name} <{address}>" for address in addresses],
        )
        outbox = Outbox(tmp_path)
        outbox.put("key", plain_message("Subject", "Text", options.sender, options.recipients))
        outbox.flush(options, no_secrets)
    [envelope] = server.received
    assert (envelope.mail_from, envelope.rcpt_tos) == ("robot@example.org", addresses)
    header = email.message_from_bytes(envelope.content)["To"]
    shown = [str(make_header(decode_header(shown))) for shown, _ in getaddresses([header])]
    assert shown == [unquote(name)] * len(addresses)


@pytest.mark.parametrize(
    "written",
    [
        "mailto:a@example.org",
        "a(b@example.org",
        "[a]@example.org",
        "a@example.org, Бюро <b@example.org>",
        "Бюро\n<b@example.org>",
        "бюро@example.org",
    ],
)
def test_an_address_that_would_be_lost_is_refused(written):
    with pytest.raises(ValueError, match="address"):
        MailOptions(recipients=[written])
