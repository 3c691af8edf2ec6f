"""The report in brief: the body of the email, and the summary in Prefect."""

from collections.abc import Mapping
from dataclasses import dataclass

from reports.queries.results import Results
from reports.rendering import render

_MOST_FLAGS = 8
_OPTIONAL = {"annual": None, "stress": "", "standings": (), "cases": None, "view": None}


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    markdown: str
    file_stem: str
    synthetic: bool


def write_letter(results: Results, summary: Mapping, for_review: bool = False) -> Letter:
    subject = _subject(results, for_review)
    context = {**_OPTIONAL, "subject": subject, "for_review": for_review, "most_flags": _MOST_FLAGS, **summary}
    text, html, markdown = (render(f"letter.{kind}", results.language, **context) for kind in ("txt", "html", "md"))
    prefix = "rusmacro-synthetic" if results.synthetic else "rusmacro"
    stem = f"{prefix}-{results.run.started_at:%Y-%m-%d}"
    return Letter(subject, text, html, markdown, stem, results.synthetic)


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
