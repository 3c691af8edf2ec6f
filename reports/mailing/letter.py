"""The report in brief: the body of the email, and the summary in Prefect."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reports.pages.charts import Chart
from reports.pages.pictures import as_png
from reports.pages.vega_lite import specification
from reports.queries.results import Results
from reports.rendering import render

_MOST_FLAGS = 8
_OPTIONAL = {"annual": None, "stress": "", "standings": (), "cases": None, "view": None, "note": None, "pictures": ()}
_MAILED_CHARTS = ("gdp", "inflation", "key_rate", "rouble")
_PICTURE_WIDTH = 336
"""In pixels. One fits a phone's screen, and two stand side by side on a computer's."""


class Picture(NamedTuple):
    name: str
    description: str
    """For a reader whose program shows no pictures."""
    png: bytes
    width: int = _PICTURE_WIDTH

    @property
    def content_id(self) -> str:
        """Mail programs keep a picture under its id, so another report's must have another."""
        return f"{self.name}.{hashlib.sha256(self.png).hexdigest()[:16]}@rusmacro"


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    markdown: str
    file_stem: str
    synthetic: bool
    pictures: Sequence[Picture] = field(default=(), repr=False)


def pictures_for_mail(charts: Mapping[str, Chart]) -> list[Picture]:
    """Of the headline charts."""
    pictures = []
    for name, chart in charts.items():
        if name not in _MAILED_CHARTS:
            continue
        description = ", ".join(map(chart.language.say, (chart.title, chart.unit)))
        pictures.append(Picture(name, description, as_png(specification(chart, _PICTURE_WIDTH))))
    return pictures


def write_letter(results: Results, summary: Mapping, for_review: bool = False) -> Letter:
    subject = _subject(results, for_review)
    context = {**_OPTIONAL, "subject": subject, "for_review": for_review, "most_flags": _MOST_FLAGS, **summary}
    text, html, markdown = (render(f"letter.{kind}", results.language, **context) for kind in ("txt", "html", "md"))
    prefix = "rusmacro-synthetic" if results.synthetic else "rusmacro"
    stem = f"{prefix}-{results.run.started_at:%Y-%m-%d}"
    return Letter(subject, text, html, markdown, stem, results.synthetic, summary.get("pictures", ()))


def _subject(results: Results, for_review: bool) -> str:
    say, date = results.language.say, results.language.date
    title = say("[SYNTHETIC] Demo forecast report" if results.synthetic else "Russia: forecast report")
    subject = f"{title}{results.qualifier}, {date(results.run.started_at)}"
    if results.as_of:
        subject += ", " + say("on data as of {day}", day=date(results.run.as_of))
    if results.run.status == "partial":
        subject += f" ({say('incomplete')})"
    if results.flags:
        subject += f" ({say('flagged')})"
    if results.corrected:
        subject = say("Correction: {subject}", subject=subject)
    if for_review:
        subject = say("For review: {subject}", subject=subject)
    return subject
