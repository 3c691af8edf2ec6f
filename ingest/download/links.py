"""Choose files on a landing page by their titles. File names drift, and old ones go on serving old data."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit

import lxml.html

from ingest.document import parse_page
from ingest.errors import DownloadError
from ingest.text import decode, normalise, readable

# Rosstat's links say only XLSX. The title is elsewhere in the card, whether cards are in a row or a column.
_ROSSTAT_TITLE = (
    "ancestor::*[contains(concat(' ', normalize-space(@class), ' '), ' document-list__item ')"
    " or contains(@class, 'document-list__item--')][1]//*[contains(@class, 'item-title')]"
)
_DATE = re.compile(r"(\d\d)\.(\d\d)\.(\d{4})|data-(\d{8})")


class Link(NamedTuple):
    url: str
    name: str
    """The last part of its path, in lower case."""
    titles: tuple[str, ...]
    """Normalised: its own words, and those of the card around it."""


def links_on(page: bytes, page_url: str) -> list[Link]:
    return list(links_in(parse_page(decode(page)), page_url))


def links_in(element: lxml.html.HtmlElement, page_url: str) -> Iterator[Link]:
    """A link that is not a web address is passed over."""
    for anchor in element.xpath(".//a[@href] | self::a[@href]"):
        try:
            url = urljoin(page_url, _with_slashes(anchor.get("href").strip()))
            parts = urlsplit(url)
        except ValueError:
            continue
        if parts.scheme in ("http", "https"):
            card = [title.text_content() for title in anchor.xpath(_ROSSTAT_TITLE)]
            titles = tuple(map(normalise, [anchor.get("title", ""), anchor.text_content(), *card]))
            yield Link(url, unquote(parts.path).rstrip("/").rpartition("/")[2].lower(), titles)


def _with_slashes(href: str) -> str:
    """The tax service has backslashes in some paths, which a browser takes for slashes."""
    path, mark, query = href.partition("?")
    return path.replace("\\", "/") + mark + query


def matching_links(
    page: bytes, page_url: str, title: str, extensions: tuple[str, ...], usual_name: str = ""
) -> list[str]:
    """The likeliest first: those with the file's usual name, then the latest by a date in the title, then in order."""
    ranks: dict[str, tuple[bool, str]] = {}
    for link in links_on(page, page_url):
        titled = [text for text in (*link.titles, normalise(link.name)) if title and re.search(title, text)]
        is_usual = bool(usual_name and re.search(usual_name, link.name))
        if (titled or is_usual) and link.name.rpartition(".")[2] in extensions:
            dates = [stamp or year + month + day for day, month, year, stamp in _DATE.findall(" ".join(titled))]
            ranks[link.url] = max((is_usual, max(dates, default="")), ranks.get(link.url, (False, "")))
    if not ranks:
        wanted = f"titled '{readable(title)}'" if title else f"named '{readable(usual_name)}'"
        raise DownloadError(f"{page_url}: no link to {' or '.join(extensions)} is {wanted}")
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def choose_link(page: bytes, page_url: str, title: str, extensions: tuple[str, ...]) -> str:
    return matching_links(page, page_url, title, extensions)[0]
