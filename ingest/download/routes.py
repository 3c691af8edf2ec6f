"""The ways from a site to a source's files: straight, through a landing page, or through many pages."""

import datetime as dt
import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, NamedTuple

import lxml.html

from ingest.document import Document, parse_page
from ingest.download.client import Client
from ingest.download.links import Link, links_in, links_on, matching_links
from ingest.errors import DownloadError
from ingest.readers.json_replies import exchange_history
from ingest.readers.tax_form import ARCHIVE_DATE
from ingest.text import decode, readable

WORKBOOK = ("xlsx", "xls")
# A site that ignores the page number would otherwise be asked for ever.
MOST_PAGES = 300
MOST_CANDIDATES = 6


class Piece(NamedTuple):
    """One file that is wanted."""

    urls: list[str]
    """To be tried in turn, until one gives it."""
    is_history: bool = False
    """It covers a past span that will not change, so it is fetched once, and is never called stale."""


@dataclass(frozen=True)
class Location:
    source: str
    """The catalogue's name for what must be found there."""
    site: str
    path: str
    """Of the file, or of its landing page where a `title` or `usual_name` is given. `{today}` is filled in."""
    title: str = ""
    kinds: tuple[str, ...] = WORKBOOK
    usual_name: str = ""
    part: str = ""
    """Tells apart the downloads of one source."""
    holds: str = ""
    """A series that the right file has, where the source's files differ."""
    is_history: bool = False
    stands_in_for: str = ""
    """The download whose failure it makes good. Otherwise it is not fetched."""
    is_optional: bool = False
    """No model needs it, and its site is reported to be unreliable, so a failure is only a warning."""
    as_a_browser: bool = True
    is_whole: ClassVar[bool] = True
    """Each edition repeats the whole history."""
    needs_the_newest: ClassVar[bool] = True
    """If its newest file fails, the older ones are not tried."""

    @property
    def name(self) -> str:
        return f"{self.source}_{self.part}" if self.part else self.source

    def first_url(self, client: Client) -> str:
        usual = client.options.site(self.site) + self.path.format(today=dt.date.today())
        return client.options.addresses.get(self.name, usual)

    def pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        """The newest first. A user's own address is the file, unless it turns out to be a page with links to one."""
        if self.name not in client.options.addresses:
            yield from self._usual_pieces(client, held_urls)
        elif (url := self.first_url(client)).lower().rpartition(".")[2] in set(self.kinds) - {"html"}:
            yield Piece([url])
        elif self._has_landing_page and client.get(url, as_a_browser=self.as_a_browser).kind == "html":
            yield from self._usual_pieces(client, held_urls)
        else:
            yield Piece([url])

    def get(self, client: Client, url: str) -> Document:
        # A user's own address may lead to the same table in another format.
        kinds = () if self.name in client.options.addresses else self.kinds
        return client.get(url, kinds, self.as_a_browser)

    def file_url(self, client: Client) -> str:
        """Of the likeliest file."""
        return next(self.pieces(client, ())).urls[0]

    def fetch(self, client: Client) -> tuple[Document, str]:
        url = self.file_url(client)
        return self.get(client, url), url

    @property
    def _has_landing_page(self) -> bool:
        return bool(self.title or self.usual_name)

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        url = self.first_url(client)
        yield Piece(self._linked_from(client, url) if self._has_landing_page else [url], self.is_history)

    def _linked_from(self, client: Client, url: str) -> list[str]:
        page = client.get(url, ("html",)).content
        return matching_links(page, url, self.title, self.kinds, self.usual_name)[:MOST_CANDIDATES]


@dataclass(frozen=True)
class InSpans(Location):
    """A daily table that is served a few years at a time. Its path has `{first}` and `{last}`."""

    is_whole = False
    first_year: int = 2003
    years: int = 4

    def first_url(self, client: Client) -> str:
        return client.options.addresses.get(self.name) or next(self._usual_pieces(client, ())).urls[0]

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        today = dt.date.today()
        # The open span reaches back into last year, so that it is not empty in January.
        starts = range(self.first_year, today.year, self.years)
        for year in reversed(starts):
            is_open = year == starts[-1]
            last = today if is_open else dt.date(year + self.years - 1, 12, 31)
            url = client.options.site(self.site) + self.path.format(first=dt.date(year, 1, 1), last=last)
            yield Piece([url], is_history=not is_open)


class InPages(Location):
    """The Moscow Exchange's history, a hundred rows at a time. The pages are joined into one reply."""

    def get(self, client: Client, url: str) -> Document:
        first = super().get(client, url)
        history = page = exchange_history(first)
        if history is None:
            return first
        for _ in range(MOST_PAGES):
            # By rows, not by values: a day can have no close.
            following = exchange_history(
                super().get(client, f"{url}{'&' if '?' in url else '?'}start={len(history['data'])}")
            )
            if following is None:
                raise DownloadError(f"{url}: the page after row {len(history['data'])} is not the expected table")
            if not following["data"] or (page and following["data"][0] == page["data"][0]):
                break
            history, page = {**history, "data": history["data"] + following["data"]}, following
        return Document(first.name, json.dumps({"history": history}).encode())


@dataclass(frozen=True)
class InIssues(Location):
    """A list of issues, each with a page that links its workbook."""

    issue_name: str = ""

    def _linked_from(self, client: Client, url: str) -> list[str]:
        links = links_on(client.get(url, ("html",)).content, url)
        issues = {link.name: link.url for link in links if re.fullmatch(self.issue_name, link.name)}
        # The newest issue can come out before its workbook does.
        *later_tries, last_try = [issues[name] for name in sorted(issues, reverse=True)[:2]] or [url]
        for page in later_tries:
            try:
                return super()._linked_from(client, page)
            except DownloadError:
                continue
        return super()._linked_from(client, last_try)


class InYearlyLists(Location):
    """A list that is filtered by year. The annual package is filed under the year that it covers."""

    def _linked_from(self, client: Client, url: str) -> list[str]:
        last_year = dt.date.today().year - 1
        filtered = f"{url}{'&' if '?' in url else '?'}filter_year="
        try:
            return super()._linked_from(client, f"{filtered}{last_year}")
        except DownloadError:
            # Until late May, the newest is the year before's.
            return super()._linked_from(client, f"{filtered}{last_year - 1}")


class InNotices(Location):
    """A notice for each month, listed newest first over many pages."""

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        seen: set[str] = set()
        for number in count(1):
            url = f"{self.first_url(client)}?page={number}"
            links = links_on(client.get(url).content, url)
            notices = [link.url for link in links if any(re.search(self.title, title) for title in link.titles)]
            unseen = [notice for notice in dict.fromkeys(notices) if notice not in seen]
            if number == 1 and not unseen:
                raise DownloadError(f"{url}: no link is titled '{readable(self.title)}'")
            yield from (Piece([notice], is_history=True) for notice in unseen)
            seen.update(unseen)
            is_known_ground = bool(unseen) and set(unseen) <= set(held_urls)
            if not links or (notices and not unseen) or is_known_ground or number == MOST_PAGES:
                return


@dataclass(frozen=True)
class InTaxForms(Location):
    """The row of a form links a page for each year, and each of those its archives. Those at 1 January are taken."""

    row_link: str = ""
    first_year: int = 2011
    row_label: str = "1-НМ"
    """Marks the row where no link does."""

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        url = self.first_url(client)
        page = parse_page(decode(client.get(url, ("html",)).content))
        pages = self._pages_by_year(page, url)
        if not pages:
            raise DownloadError(f"{url}: no row that links {self.row_link} has a page for each year")
        seen: set[str] = set()
        for year in sorted(pages, reverse=True):
            archives: dict[str, list[str]] = {}
            for link in links_on(client.get(pages[year], ("html",)).content, pages[year]):
                if (
                    (date := re.search(ARCHIVE_DATE, link.name))
                    and date[1] == "01"
                    and re.search(self.usual_name, link.name)
                ):
                    archives.setdefault(date[2], []).append(link.url)
            for short_year in sorted(archives.keys() - seen, reverse=True):
                seen.add(short_year)
                # "ut" marks a revision, which goes first.
                yield Piece(sorted(archives[short_year], key=lambda url: "ut" not in url.rpartition("/")[2]), True)
        if not seen:
            raise DownloadError(f"{url}: the years' pages link no archive at 1 January, such as 1nm010126reg.zip")

    def _pages_by_year(self, page: lxml.html.HtmlElement, url: str) -> dict[int, str]:
        """The link that marks the form's row may be in a list of its own, inside one of the row's cells."""
        marked = "//a[contains(@href, $link)]/ancestor::"
        rows = [
            *page.xpath(marked + "li[1]", link=self.row_link),
            *page.xpath(marked + "tr[1]", link=self.row_link),
            *page.xpath("//*[normalize-space(text()) = $label]/ancestor::tr[1]", label=self.row_label),
        ]
        for row in rows or [page]:
            links = reversed(list(links_in(row, url)))
            if pages := {year: link.url for link in links if (year := _year_of(link)) >= self.first_year}:
                return pages
        return {}


def _year_of(link: Link) -> int:
    """The mark that parts the years is inside some of their links."""
    for title in link.titles:
        if named := re.fullmatch(r"\W*(?:за )?(20\d\d)(?: ?г| год)?\W*", title):
            return int(named[1])
    return 0
