"""Publish a held run exactly as its reviewers read it."""

from typing import Any

import pandas as pd

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.errors import RunError, UsageError
from flows.service.outbox import Outbox, Secrets, no_secrets
from flows.steps.holding import digest_of_report, review_key
from flows.steps.sending import Sent, report_key, send_once
from reports import publishing
from reports.language import Language
from reports.mailing import smtp
from warehouse import runs, tables
from warehouse.connect import Connection, reading, sole_writer, writing


def approve(home: Home, run_id: str, by: str, send_mail: bool = True, secret: Secrets = no_secrets) -> Sent:
    """A second approval finishes one that was cut short, and mails nobody twice."""
    settings, folder = read_settings(home), home.reports / run_id
    with reading(home.warehouse) as connection:
        _approvable(connection, run_id)
    with sole_writer(home.warehouse):
        with writing(home.warehouse) as connection:
            run = _approvable(connection, run_id)
            if digest_of_report(folder) != run.report_digest:
                raise RunError(f"{folder} has changed since the reviewers were sent it; make a new run")
            runs.set_approved(connection, run_id, by)
            is_synthetic = tables.is_synthetic(connection)
        with reading(home.warehouse) as connection:
            publishing.point_latest(home.reports, run_id)
            publishing.rewrite_archive(connection, home.reports, Language(settings.report.language))
            corrects = runs.corrected_by(connection, run_id)
        Outbox(home.outbox).drop(review_key(run_id))
        if not send_mail:
            return Sent("not asked for")
        if not settings.mail.host or is_synthetic:
            return Sent(f"written to {folder / publishing.EMAIL}")
        message = smtp.readdressed(
            smtp.read_message((folder / publishing.EMAIL).read_bytes()), settings.mail.recipients
        )
        as_of = None if pd.isna(run.as_of) else run.as_of.date()
        key = report_key(home, settings, as_of, run.numbers_digest, corrects)
        if not pd.isna(run.approved_at) and Outbox(home.outbox).has_sent(key):
            return Sent("sent when it was first approved")
        return send_once(home, settings.mail, key, message, secret)


def _approvable(connection: Connection, run_id: str) -> Any:
    """The run's row."""
    found = tables.query(connection, "FROM runs WHERE run_id = ?", run_id)
    if found.empty or pd.isna(found["held_at"].iloc[0]):
        waiting = tables.query(connection, "FROM runs_awaiting_approval ORDER BY run_id DESC")["run_id"]
        fault = f"there is no run {run_id!r}" if found.empty else f"run {run_id} was not held"
        raise UsageError(f"{fault}; awaiting approval: {', '.join(waiting) or 'none'}")
    run = found.iloc[0]
    if run.status == "failed":
        raise RunError(f"run {run_id} failed, and has nothing to publish")
    if not pd.isna(run.withdrawn_at):
        raise RunError(f"run {run_id} was withdrawn; 'rusmacro withdraw --undo {run_id}' brings it back")
    later_sql = "FROM runs_on_record WHERE run_id > ? AND is_full >= ? ORDER BY run_id DESC"
    if later := list(tables.query(connection, later_sql, run_id, bool(run.is_full))["run_id"]):
        raise RunError(f"run {run_id} is out of date: readers already have the later run {later[0]}")
    is_awaited = len(tables.query(connection, "FROM runs_awaiting_approval WHERE run_id = ?", run_id))
    if pd.isna(run.approved_at) and not is_awaited:
        cause = "a file that it used, or another run with the same numbers, has been withdrawn since"
        raise RunError(f"run {run_id} is out of date: {cause}; make a new run")
    return run
