"""The report in brief: the body of the email, and the summary in Prefect."""

from collections.abc import Mapping
from dataclasses import dataclass

from reports.queries.results import Results
from reports.rendering import render

_MOST_FLAGS = 8


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    markdown: str
    file_stem: str
    synthetic: bool


def write_letter(results: Results, summary: Mapping, for_review: bool = False) -> Letter:
    started, language = results.run.started_at, results.language
    subject = language.say("[SYNTHETIC] Demo forecast report" if results.synthetic else "Russia: forecast report")
    subject += f"{results.qualifier}, {language.date(started)}"
    subject += ", " + language.say("on data as of {day}", day=language.date(results.run.as_of)) if results.as_of else ""
    subject += f" ({language.say('incomplete')})" if results.run.status == "partial" else ""
    subject += f" ({language.say('flagged')})" if results.flags else ""
    subject = language.say("Correction: {subject}", subject=subject) if results.corrected else subject
    subject = language.say("For review: {subject}", subject=subject) if for_review else subject
    context = {"annual": None, "subject": subject, "for_review": for_review, "most_flags": _MOST_FLAGS, **summary}
    text, html, markdown = (render(f"letter.{kind}", language, **context) for kind in ("txt", "html", "md"))
    stem = f"rusmacro-{'synthetic-' * results.synthetic}{started:%Y-%m-%d}"
    return Letter(subject, text, html, markdown, stem, results.synthetic)
