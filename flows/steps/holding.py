"""Keep a report for its reviewers until one of them answers."""

import datetime as dt
import hashlib
from pathlib import Path

from flows.config.home import Home
from flows.config.settings import Settings
from flows.service.outbox import Outbox
from reports import publishing
from reports.language import Language
from reports.mailing import smtp
from reports.mailing.options import MailOptions
from warehouse import runs, tables
from warehouse.connect import reading


def is_for_review(options: MailOptions, is_flagged: bool) -> bool:
    return bool(options.reviewers) and (is_flagged or options.hold == "always")


def write_emails(draft: publishing.Draft, options: MailOptions) -> None:
    """The readers' too, so that approval has nothing left to compose."""
    assert draft.for_reviewers
    to_reviewers = smtp.readdressed(smtp.compose(draft.for_reviewers, draft.folder, options), options.reviewers)
    (draft.folder / publishing.REVIEW_EMAIL).write_bytes(bytes(to_reviewers))
    (draft.folder / publishing.EMAIL).write_bytes(bytes(smtp.compose(draft.letter, draft.folder, options)))


def digest_of_report(folder: Path) -> str:
    """Of all that readers will get. Hidden files are not theirs, and nor are the locks of an open workbook."""
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.is_file() and not path.name.startswith((".", "~$")) and path.name != publishing.REVIEW_EMAIL:
            digest.update(path.relative_to(folder).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def review_key(run_id: str) -> str:
    """The keys of its reminders start with this."""
    return f"review-{run_id}"


def queue_reminder(home: Home, settings: Settings) -> None:
    """Of the newest held run, once for each `mail.remind_after_hours` that it has waited."""
    options = settings.mail
    if not (options.host and options.reviewers and home.warehouse.exists()):
        return
    with reading(home.warehouse) as connection:
        held = tables.query(connection, "FROM runs_awaiting_approval ORDER BY run_id DESC LIMIT 1")
        if held.empty or tables.is_synthetic(connection):
            return
    run = held.iloc[0]
    reminders_due = (runs.now() - run.held_at) // dt.timedelta(hours=options.remind_after_hours)
    outbox, key = Outbox(home.outbox), f"{review_key(run.run_id)}-{reminders_due}"
    if reminders_due < 1 or outbox.has_sent(key) or outbox.is_waiting(key) or outbox.refusals(key):
        return
    asked = smtp.read_message((home.reports / run.run_id / publishing.REVIEW_EMAIL).read_bytes())
    subject = Language(settings.report.language).say("Reminder: {subject}", subject=asked["Subject"].strip())
    # While the server is down, one message is enough.
    outbox.drop(review_key(run.run_id))
    outbox.put(key, smtp.as_another(smtp.readdressed(asked, options.reviewers), subject))
