"""The report in brief: the body of the email, and the summary in Prefect."""

from collections.abc import Mapping
from dataclasses import dataclass

from reports.queries.results import Results
from reports.rendering import render


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    markdown: str
    file_stem: str
    synthetic: bool


def write_letter(results: Results, summary: Mapping) -> Letter:
    started, language = results.run.started_at, results.language
    subject = language.say("[SYNTHETIC] Demo forecast report" if results.synthetic else "Russia: forecast report")
    subject += f"{results.qualifier}, {language.date(started)}"
    subject += ", " + language.say("on data as of {day}", day=language.date(results.run.as_of)) if results.as_of else ""
    subject += f" ({language.say('incomplete')})" if results.run.status == "partial" else ""
    text, html, markdown = (
        render(f"letter.{kind}", language, subject=subject, **{"annual": None, **summary})
        for kind in ("txt", "html", "md")
    )
    stem = f"rusmacro-{'synthetic-' * results.synthetic}{started:%Y-%m-%d}"
    return Letter(subject, text, html, markdown, stem, results.synthetic)
