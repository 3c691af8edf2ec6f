"""The ways to the Bank of Russia's own forecasts and to its survey of analysts, whose file numbers change."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass

from ingest.download.client import Client
from ingest.download.links import Link, links_on, matching_links
from ingest.download.routes import WORKBOOK, Location, Piece
from ingest.errors import DownloadError, SilentHostError
from ingest.readers.bank_forecast import day_in_name


class InMeetings(Location):
    """A page with the files of every meeting. Each round's forecast is tried first, and then its Commentary."""

    needs_the_newest = False

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        url = self.first_url(client)
        by_meeting: dict[dt.date, list[Link]] = defaultdict(list)
        for link in links_on(client.get(url, ("html",)).content, url):
            if meeting := day_in_name(link.name):
                by_meeting[meeting].append(link)
        has_any = False
        for meeting in sorted(by_meeting, reverse=True):
            if files := self._files_among(by_meeting[meeting], client):
                has_any = True
                yield Piece([it for it in files if it in held_urls] or files, is_history=True)
        if not has_any:
            raise DownloadError(f"{url}: no link is named like forecast_250425.pdf or comment_12052025.pdf")

    def _files_among(self, links: list[Link], client: Client) -> list[str]:
        """A Commentary may be a page that links its workbook. It is opened only for a round with no other file."""
        files = [link for link in links if link.name.rpartition(".")[2] in self.kinds]
        for page in [] if files else links:
            with suppress(DownloadError):
                linked = links_on(client.get(page.url, ("html",)).content, page.url)
                files += [it for it in linked if day_in_name(it.name) and it.name.rpartition(".")[2] in WORKBOOK]
        files.sort(key=lambda link: not link.name.startswith("forecast"))
        return list(dict.fromkeys(link.url for link in files))


@dataclass(frozen=True)
class AlsoLinked(Location):
    """A file with a known address. A page's link to a file of the same name goes first, in case it has moved."""

    page: str = ""

    def _usual_pieces(self, client: Client, held_urls: Collection[str]) -> Iterator[Piece]:
        known, page_url = self.first_url(client), client.options.site(self.site) + self.page
        try:
            page = client.get(page_url, ("html",)).content
            linked = matching_links(page, page_url, "", self.kinds, usual_name=f"^{known.rpartition('/')[2]}$")
        except SilentHostError:
            raise
        except DownloadError:
            linked = []
        yield Piece(list(dict.fromkeys([*linked, known])))
