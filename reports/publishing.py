"""Write a report out of sight, then show it whole."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from reports.language import ENGLISH, Language
from reports.mailing.letter import Letter, write_letter
from reports.pages.page import render_page
from reports.pages.pieces import OnFault, Pieces, raise_fault
from reports.pages.workbook import write_workbook
from reports.queries.changes import changes
from reports.queries.outlook import outlooks
from reports.queries.rankings import verdicts
from reports.queries.record import Record
from reports.queries.results import Results
from reports.rendering import render
from warehouse.connect import Connection
from warehouse.tables import query

PAGE, WORKBOOK = "index.html", "report.xlsx"
_INDEX = ".past.html"


@dataclass(frozen=True)
class Draft:
    folder: Path
    run_id: str
    letter: Letter


def draft(
    connection: Connection,
    run_id: str,
    reports: Path,
    progress: Callable[[int, int, str], None],
    language: Language = ENGLISH,
    on_fault: OnFault = raise_fault,
) -> Draft:
    folder = reports / ".draft"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    results = Results(connection, run_id, language)
    pieces, record = Pieces(results, on_fault), Record(results)
    series = outlooks(results, pieces)
    summary = {
        "results": results,
        "outlooks": series,
        "headlines": [outlook for outlook in series if outlook.headline and outlook.model],
        "record": record,
        "verdicts": pieces.made("Which models to believe", lambda: verdicts(results, record), []),
        "changes": pieces.made("What changed", lambda: changes(results), None),
        "checks": results.table("checks").sort_values("period", ascending=False),
        "freshness": results.table("freshness"),
    }
    pieces.made("Workbook", lambda: write_workbook(results, series, folder / WORKBOOK), None)
    (folder / PAGE).write_text(render_page(results, summary, progress, pieces), encoding="utf-8")
    runs = query(connection, "FROM runs ORDER BY run_id DESC")
    kept = [run for run in runs.itertuples() if run.run_id == run_id or (reports / run.run_id / PAGE).exists()]
    (folder / _INDEX).write_text(
        render("past.html", language, runs=kept, synthetic=results.synthetic), encoding="utf-8"
    )
    return Draft(folder, run_id, write_letter(results, summary))


def publish(draft: Draft) -> Path:
    """The page's path. `latest` is a link, which can be replaced in one step."""
    folder = draft.folder.rename(draft.folder.with_name(draft.run_id))
    latest, link = folder.with_name("latest"), folder.with_name(".latest")
    link.unlink(missing_ok=True)
    link.symlink_to(folder.name, target_is_directory=True)
    if latest.is_dir() and not latest.is_symlink():
        # A backup that was restored with links followed.
        shutil.rmtree(latest)
    link.replace(latest)
    (folder / _INDEX).replace(folder.with_name(PAGE))
    return folder / PAGE
