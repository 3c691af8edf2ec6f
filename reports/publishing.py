"""Write a report out of sight, then show it whole."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reports.language import ENGLISH, Language
from reports.mailing.letter import Letter, pictures_for_mail, write_letter
from reports.pages import pictures
from reports.pages.charts import Painter
from reports.pages.headline_charts import headline_charts
from reports.pages.page import render_page
from reports.pages.pieces import OnFault, Pieces, raise_fault
from reports.pages.region_pages import write_region_pages
from reports.pages.workbook import write_workbook
from reports.queries.alternatives import alternatives
from reports.queries.annual import Annual
from reports.queries.changes import changes
from reports.queries.desk_record import desk_against_model
from reports.queries.note import Note
from reports.queries.outlook import outlooks
from reports.queries.outlook_record import OutlookRecord
from reports.queries.rankings import verdicts
from reports.queries.record import Record
from reports.queries.results import Results
from reports.queries.stress import stress_in_words
from reports.queries.views import stored_view
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.tables import is_synthetic, query

PAGE, WORKBOOK = "index.html", "report.xlsx"
EMAIL, REVIEW_EMAIL = "report.eml", "review.eml"
TRIALS, REGIONS = "trials", "regions"
_INDEX = ".past.html"


@dataclass(frozen=True)
class Draft:
    folder: Path
    run_id: str
    letter: Letter
    apart: Path | None = None
    """Where a trial goes."""
    for_reviewers: Letter | None = None
    """Only a held run has one."""


def draft(
    connection: Connection,
    run_id: str,
    reports: Path,
    progress: Callable[[int, int, str], None],
    language: Language = ENGLISH,
    on_fault: OnFault = raise_fault,
    for_review: bool = False,
) -> Draft:
    """Writes the page and the workbook to a hidden folder in `reports`, and words the letter."""
    folder = reports / ".draft"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    results = Results(connection, run_id, language)
    pieces = Pieces(results, on_fault)
    summary = summary_of(results, pieces)
    summary["has_regions"] = pieces.made("Regions", lambda: _write_regions(results, folder / REGIONS), False)
    summary["pictures"] = pieces.made("Email", lambda: pictures_for_mail(summary["leading"]), [])
    series, annual, record = summary["outlooks"], summary["annual"], summary["record"]
    leading = summary["leading"]
    pieces.made("Workbook", lambda: write_workbook(results, series, folder / WORKBOOK, annual, record, leading), None)
    (folder / PAGE).write_text(render_page(results, summary, progress, pieces), encoding="utf-8")
    apart = folder_of(reports, run_id, is_trial=True) if results.run.is_trial else None
    draft_archive(connection, folder, run_id, language)
    for_reviewers = write_letter(results, summary, for_review=True) if for_review else None
    return Draft(folder, run_id, write_letter(results, summary), apart, for_reviewers)


def summary_of(results: Results, pieces: Pieces) -> dict[str, Any]:
    """What the page and the email share."""
    connection, run_id, language = results.connection, results.run_id, results.language
    record = Record(results)
    series = outlooks(results, pieces)
    annual = pieces.made("Annual outlook", lambda: Annual(results), None)
    own_record = pieces.made("The outlook's own record", lambda: OutlookRecord(results), None)
    painter = Painter.of(results)
    return {
        "results": results,
        "outlooks": series,
        "headlines": [outlook for outlook in series if outlook.headline and outlook.model and not outlook.has_ended],
        "annual": annual,
        "note": pieces.made("Outlook", lambda: _worded_note(results, annual), Note(results, None)),
        "painter": painter,
        "leading": pieces.made("Outlook", lambda: headline_charts(results, painter, series), {}),
        "view": pieces.made("The desk's view", lambda: stored_view(connection, run_id, language), None),
        "cases": pieces.made("Scenarios", lambda: alternatives(results), None),
        "desk_record": pieces.made("The desk against the model", lambda: desk_against_model(results), None),
        "record": record,
        "own_record": own_record,
        "stress": pieces.made("Market stress", lambda: stress_in_words(results), ""),
        "standings": pieces.made("Against other forecasters", lambda: annual.standings if annual else [], []),
        "verdicts": pieces.made("Which models to believe", lambda: verdicts(results, record), []),
        "changes": pieces.made("What changed", lambda: changes(results), None),
        "checks": results.table("checks").sort_values("period", ascending=False),
        "freshness": results.table("freshness"),
    }


def _worded_note(results: Results, annual: Annual | None) -> Note:
    """Worded now, so that a fault costs the note and not the page or the email."""
    note = Note(results, annual)
    _ = note.paragraphs
    return note


def _write_regions(results: Results, folder: Path) -> bool:
    has_regions = write_region_pages(results, folder)
    if has_regions:
        (folder / pictures.SHARED_SCRIPT).write_text(pictures.script(), encoding="utf-8")
    return has_regions


def draft_archive(connection: Connection, folder: Path, run_id: str, language: Language) -> None:
    """The list of past reports as it will be once the draft in `folder` is published."""
    (folder / _INDEX).write_text(archive_page(connection, folder.parent, language, coming=run_id), encoding="utf-8")


def folder_of(reports: Path, run_id: str, is_trial: bool) -> Path:
    return reports / TRIALS / run_id if is_trial else reports / run_id


def archive_page(connection: Connection, reports: Path, language: Language, coming: str = "") -> str:
    runs = query(connection, "FROM runs ORDER BY run_id DESC")
    runs["folder"] = [folder_of(Path(), run.run_id, run.is_trial).as_posix() for run in runs.itertuples()]
    kept = [run for run in runs.itertuples() if run.run_id == coming or (reports / run.folder / PAGE).exists()]
    scenarios = query(connection, "FROM scenarios WHERE shown_in IS NULL ORDER BY scenario_id DESC").itertuples()
    return render("past.html", language, runs=kept, scenarios=list(scenarios), synthetic=is_synthetic(connection))


def publish(draft: Draft) -> Path:
    """The page's path."""
    reports = draft.folder.parent
    folder = draft.apart or reports / draft.run_id
    folder.parent.mkdir(exist_ok=True)
    draft.folder.rename(folder)
    if not (draft.apart or draft.for_reviewers):
        point_latest(reports, draft.run_id)
    (folder / _INDEX).replace(reports / PAGE)
    return folder / PAGE


def point_latest(reports: Path, run_id: str | None) -> None:
    """`latest` is a link, which can be replaced in one step."""
    latest = reports / "latest"
    if latest.is_dir() and not latest.is_symlink():
        # A backup that was restored with links followed.
        shutil.rmtree(latest)
    if run_id is None:
        latest.unlink(missing_ok=True)
        return
    link = reports / ".latest"
    link.unlink(missing_ok=True)
    link.symlink_to(run_id, target_is_directory=True)
    link.replace(latest)


def rewrite_archive(connection: Connection, reports: Path, language: Language) -> None:
    reports.mkdir(exist_ok=True)
    (reports / _INDEX).write_text(archive_page(connection, reports, language), encoding="utf-8")
    (reports / _INDEX).replace(reports / PAGE)
