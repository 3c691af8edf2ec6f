import hashlib
import ssl
import time

import pytest
import trustme

from ingest.download.client import Client
from ingest.download.links import choose_link
from ingest.download.locations import LOCATIONS
from ingest.errors import DownloadError
from tests.support.files import gdp_workbook
from tests.support.servers import free_port, local_options, reply, server_context, socks_proxy, web_server

BOOK = gdp_workbook([1])


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr("ingest.download.client.time.sleep", waited.append)
    return waited


def test_retries_back_off_and_heed_retry_after(tmp_path, waits):
    cut_off = reply(body=BOOK[:100], Content_Length=len(BOOK))
    answers = [reply(503), cut_off, b"<html>Checking your browser</html>", reply(429, Retry_After=30), BOOK]
    with web_server({"/a.xlsx": answers}) as site:
        client = Client(local_options(site.url, attempts=5, backoff_seconds=1), tmp_path)
        assert client.get(site.url + "/a.xlsx", ("xlsx",)).content == BOOK
    assert waits == [1, 2, 4, 30]


@pytest.mark.parametrize(
    ("answer", "cause", "tries"),
    [
        (reply(403), "HTTP 403", 1),
        (reply(503), "HTTP 503", 2),
        (b"<html>Checking your browser</html>", "expected xlsx and got a web page", 2),
        (lambda handler: time.sleep(0.6), "no answer in 0.2 s", 2),
    ],
)
def test_a_failure_says_why(tmp_path, answer, cause, tries):
    with web_server({"/a.xlsx": answer}) as site, pytest.raises(DownloadError, match=cause):
        Client(local_options(site.url, attempts=2, timeout_seconds=0.2), tmp_path).get(site.url + "/a.xlsx", ("xlsx",))
    assert len(site.asked) == tries


def test_a_dead_host_is_tried_for_one_file_only(tmp_path, waits):
    url = f"http://127.0.0.1:{free_port()}"
    client = Client(local_options(url, attempts=3), tmp_path)
    for name in ("a", "b"):
        with pytest.raises(DownloadError, match="no connection"):
            client.get(f"{url}/{name}")
    assert len(waits) == 2


def test_a_host_that_accepts_and_stays_silent_is_left_after_one_file(tmp_path):
    with web_server(dict.fromkeys(["/a", "/b"], lambda handler: time.sleep(0.5))) as site:
        client = Client(local_options(site.url, attempts=2, timeout_seconds=0.1), tmp_path)
        for name in ("a", "b"):
            with pytest.raises(DownloadError, match="no answer"):
                client.get(f"{site.url}/{name}")
    assert site.asked == ["/a", "/a"]


def test_one_address_that_hangs_does_not_cost_a_host_that_answers(tmp_path):
    with web_server({"/slow": lambda handler: time.sleep(1), "/a": b"fine"}) as site:
        client = Client(local_options(site.url, attempts=1, timeout_seconds=0.5), tmp_path)
        client.get(site.url + "/a")
        with pytest.raises(DownloadError, match="no answer"):
            client.get(site.url + "/slow")
        assert client.get(site.url + "/a").content == b"fine"


def test_a_socks_proxy_carries_plain_and_secure_sites_and_the_certificates(tmp_path, authorities):
    context, pins, store = authorities
    with socks_proxy() as proxy, web_server({"/a": b"through"}, context) as site:
        client = Client(local_options(site.url, proxy=proxy.url, certificates=pins), tmp_path)
        assert client.get(site.url + "/a").content == b"through"
    assert set(proxy.ports) == {site.server_port, store.server_port}


def test_the_proxy_is_used_and_its_password_never_shown(tmp_path):
    target = f"http://127.0.0.1:{free_port()}"
    with web_server({"/a": b"through"}) as proxy:
        assert Client(local_options(target, proxy=proxy.url), tmp_path).get(target + "/a").content == b"through"
    assert proxy.asked == [target + "/a"]
    with pytest.raises(DownloadError, match="proxy") as failure:
        Client(local_options(target, proxy=proxy.url.replace("//", "//me:hunter2@")), tmp_path).get(target + "/a")
    assert "hunter2" not in str(failure.value)


@pytest.fixture
def authorities():
    """A root, and an intermediate that the sites do not send. One is served as text, the other as binary."""
    root = trustme.CA()
    intermediate = root.create_child_ca()
    binary = [ssl.PEM_cert_to_DER_cert(it.cert_pem.bytes().decode()) for it in (root, intermediate)]
    with web_server({"/0": root.cert_pem.bytes(), "/1": binary[1]}) as store:
        pins = [{"url": f"{store.url}/{at}", "sha256": hashlib.sha256(it).hexdigest()} for at, it in enumerate(binary)]
        yield server_context(intermediate, send_chain=False), pins, store


def test_pinned_authorities_are_trusted_for_their_hosts_only(tmp_path, authorities):
    context, pins, store = authorities
    with web_server({"/a": b"other"}, context) as other:
        pages = {"/a": b"rosstat", "/moved": reply(302, Location=other.url + "/a")}
        with web_server(pages, context) as rosstat:
            options = local_options(other.url, rosstat_url=rosstat.url, treasury_url=rosstat.url, certificates=pins)
            for _ in range(2):
                assert Client(options, tmp_path).get(rosstat.url + "/a").content == b"rosstat"
            for url in (other.url + "/a", rosstat.url + "/moved"):
                with pytest.raises(DownloadError, match="certificate verify failed"):
                    Client(options, tmp_path).get(url)
    assert store.asked == ["/0", "/1"]


def test_the_root_alone_is_not_enough_and_a_wrong_fingerprint_is_refused(tmp_path, authorities):
    context, pins, _ = authorities
    with web_server({"/a": b"rosstat"}, context) as site:
        with pytest.raises(DownloadError, match="certificate verify failed"):
            Client(local_options(site.url, certificates=pins[:1]), tmp_path).get(site.url + "/a")
        with pytest.raises(DownloadError, match="not the pinned"):
            Client(local_options(site.url, certificates=[{**pins[1], "sha256": "0" * 64}]), tmp_path).get(
                site.url + "/a"
            )
    assert site.asked == []


def test_the_latest_dated_link_is_chosen():
    links = "".join(f'<a href="/f/КБРФ на {day}.zip">Скачать</a>' for day in ("01.12.2025", "01.06.2026", "01.01.2026"))
    assert choose_link(links.encode(), "http://127.0.0.1/p/", "кбрф на", ("zip",)).endswith("01.06.2026.zip")
    with pytest.raises(DownloadError, match="no link to zip is titled 'кбсрф'"):
        choose_link(links.encode(), "http://127.0.0.1/p/", "кбсрф", ("zip",))


@pytest.mark.parametrize(
    ("page", "source", "ending"),
    [
        ("rosstat/landing/accounts_excerpt_2026-10-14.html", "gdp_by_expenditure", "1995_2kv-2026.xls"),
        ("treasury/conbud_execute_excerpt.html", "consolidated_budget", "_—_mesyats.xlsx"),
    ],
)
def test_links_on_the_saved_landing_pages(shared, page, source, ending):
    location = next(it for it in LOCATIONS if it.source == source)
    assert choose_link((shared / page).read_bytes(), "http://127.0.0.1/", location.title, location.kinds).endswith(
        ending
    )
