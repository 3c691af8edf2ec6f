"""HTTP with time-outs, retries, a size limit, and a check of what came back."""

import re
import time
from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import requests
from urllib3.exceptions import HTTPError, InvalidHeader
from urllib3.util import Retry

from ingest.document import MAX_FILE_BYTES, Document
from ingest.download.certificates import PinnedTrust, build_bundle
from ingest.download.options import DownloadOptions
from ingest.errors import DownloadError, SilentHostError

SITES_WITH_RUSSIAN_CERTIFICATES = tuple(DownloadOptions().certificate_sites)
PASSING_STATUSES = {408, 429, 500, 502, 503, 504}
LONGEST_WAIT_SECONDS = 120
# A reply that trickles in never trips the time-out between bytes, so the whole of it has a limit too.
TIMEOUTS_A_FILE = 10
_KIND_NAMES = {
    **{"html": "a web page", "csv": "text", "xml": "XML", "json": "JSON"},
    **{"bin": "unknown data", "zip": "an archive", "rar": "an archive", "pdf": "a PDF"},
}


class _PassingError(DownloadError):
    def __init__(self, cause: str, wait: float = 0, answered: bool = True) -> None:
        super().__init__(cause)
        self.wait, self.answered = wait, answered


class Client:
    def __init__(self, options: DownloadOptions, certificate_folder: Path) -> None:
        self.options = options
        self._silent_hosts: dict[str, str] = {}
        self._answering_hosts: set[str] = set()
        self._last_pages: dict[str, str] = {}
        self.on_reply: Callable[[str, Document], None] = lambda url, document: None
        """Is shown whatever comes back, right or wrong."""
        self._session = requests.Session()
        self._session.headers["User-Agent"] = options.user_agent
        proxy = options.proxy.get_secret_value() if options.proxy else None
        self._proxies = {"http": proxy, "https": proxy} if proxy else None
        bundle = cache(
            lambda: build_bundle(options.certificates, certificate_folder, lambda url: self.get(url).content)
        )
        for site in options.certificate_sites:
            if (parts := urlsplit(options.site(site))).scheme == "https":
                self._session.mount(f"https://{parts.netloc}/", PinnedTrust(bundle))

    def get(self, url: str, kinds: Collection[str] = (), as_a_browser: bool = True) -> Document:
        """A host that never answers is not asked again, so one dead site costs one round of time-outs.

        One that has answered before gets a second round, since a single address can hang.
        """
        host = urlsplit(url).netloc
        if host in self._silent_hosts:
            raise SilentHostError(f"{url}: {self._silent_hosts[host]}")
        answered = False
        for attempt in range(1, self.options.attempts + 1):
            try:
                return self._checked(url, self._once(url, as_a_browser), kinds)
            except _PassingError as error:
                last, answered = error, answered or error.answered
                if attempt < self.options.attempts:
                    backoff = self.options.backoff_seconds * 2 ** (attempt - 1)
                    time.sleep(min(max(error.wait, backoff), LONGEST_WAIT_SECONDS))
        if answered:
            raise DownloadError(f"{url}: {last}")
        if host not in self._answering_hosts:
            self._silent_hosts[host] = str(last)
        self._answering_hosts.discard(host)
        raise SilentHostError(f"{url}: {last}")

    def _once(self, url: str, as_a_browser: bool) -> bytes:
        timeout, parts = self.options.timeout_seconds, urlsplit(url)
        deadline = time.monotonic() + TIMEOUTS_A_FILE * timeout
        # Some files are served only to one who comes from the page that links them.
        headers = {"Referer": self._last_pages.get(parts.netloc, f"{parts.scheme}://{parts.netloc}/")}
        if not as_a_browser:
            headers = {"User-Agent": requests.utils.default_user_agent()}
        try:
            with self._session.get(url, headers=headers, timeout=timeout, stream=True, proxies=self._proxies) as reply:
                self._answering_hosts.add(parts.netloc)
                _check_status(url, reply)
                content = bytearray()
                while chunk := reply.raw.read1(1 << 16, decode_content=True):
                    content += chunk
                    if len(content) > MAX_FILE_BYTES:
                        raise DownloadError(f"{url}: the reply is above the limit of {MAX_FILE_BYTES:,} bytes")
                    if time.monotonic() > deadline:
                        raise _PassingError(f"the reply took over {TIMEOUTS_A_FILE * timeout:g} s")
                return bytes(content)
        except requests.exceptions.SSLError as error:
            cause = re.search(r"certificate verify failed[^()]*", str(error))
            raise DownloadError(f"{url}: TLS failed: {cause[0].strip() if cause else 'no secure connection'}") from None
        # The libraries' own messages may quote the proxy's address, password included.
        except requests.exceptions.ProxyError:
            raise _PassingError("the proxy cannot be reached or refuses", answered=False) from None
        except requests.Timeout:
            raise _PassingError(f"no answer in {timeout:g} s", answered=False) from None
        except requests.ConnectionError as error:
            where = " through the proxy" if "SOCKS" in str(error) else ""
            raise _PassingError(f"no connection{where}", answered="aborted" in str(error)) from None
        except HTTPError:
            raise _PassingError("the reply was cut off") from None
        except requests.RequestException as error:
            raise DownloadError(f"{url}: {type(error).__name__}") from None

    def _checked(self, url: str, content: bytes, kinds: Collection[str]) -> Document:
        document = Document(unquote(urlsplit(url).path.rstrip("/").rpartition("/")[2]), content)
        self.on_reply(url, document)
        if document.kind == "html":
            self._last_pages[urlsplit(url).netloc] = requests.utils.requote_uri(requests.utils.urldefragauth(url))
        if kinds and document.kind not in kinds:
            found = _KIND_NAMES.get(document.kind, "a workbook") if content else "nothing"
            raise _PassingError(f"expected {' or '.join(kinds)} and got {found}")
        return document


def _check_status(url: str, reply: requests.Response) -> None:
    cause = f"HTTP {reply.status_code}"
    if reply.status_code in PASSING_STATUSES:
        try:
            wait = Retry().parse_retry_after(reply.headers.get("Retry-After", "0"))
        except InvalidHeader:
            wait = 0
        raise _PassingError(cause, wait)
    if reply.status_code != 200:
        hint = "; the site may refuse addresses outside Russia, see download.proxy" if reply.status_code == 403 else ""
        raise DownloadError(f"{url}: {cause}{hint}")
