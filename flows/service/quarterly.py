"""The quarterly run as a Prefect flow, and its schedule."""

import datetime as dt
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from prefect import Flow, flow, get_run_logger, runtime, task
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.schedules import Cron
from prefect.states import Completed, State

from flows.config.home import Home, as_the_user_means
from flows.config.options import RunOptions
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.progress import Progress, Result, Steps, quiet_steps
from flows.service import schedule
from flows.service.links import link_to
from flows.service.liveness import alive
from flows.service.outbox import Outbox
from flows.steps.pipeline import Run, RunResult
from model.registry import MODELS
from reports.mailing.smtp import MailError, plain_message

SCHEDULE = Cron(schedule.CRON, timezone=schedule.ZONE)
CATCH_UP = "catch-up"
SECONDS_BETWEEN_UPDATES = 3


def _model_names() -> list[str]:
    """For the form. Settings that cannot be read are the run's to report."""
    try:
        return [*MODELS, *read_settings(Home.served()).own_models]
    except (UsageError, OSError):
        return list(MODELS)


if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[tuple(_model_names())]


def _is_scheduled(tags: list[str]) -> bool:
    return not {"auto-scheduled", CATCH_UP}.isdisjoint(tags)


def _tell_operator(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """Of a scheduled run that published nothing. Whoever starts one by hand is watching it."""
    home = Home.served()
    due = schedule.last_due(months=schedule.months_of(home))
    if _is_scheduled(flow_run.tags) and (options := read_settings(home).mail).host:
        text = (
            f"The scheduled run of {due} published nothing. The last report and warehouse are as they were.\n\n"
            f"{state.message}\n\nHome: {home.folder}\nRun in Prefect: {flow_run.name}\n"
        )
        to, outbox = options.operator or options.recipients, Outbox(home.outbox)
        if not outbox.has_sent(key := f"failed-{due}"):
            outbox.put(key, plain_message("rusmacro: the scheduled run failed", text, options.sender, to))
            outbox.flush(options, read_secret, attended=False)


@flow(name="Quarterly run", on_failure=[_tell_operator], on_crashed=[_tell_operator])
def quarterly_run(
    models: list[ModelName] = _model_names(),  # noqa: B008  The form shows a default only if it is given here.
    as_of: dt.date | None = None,
    skip_download: bool = False,
    send_mail: bool = True,
    folder: str | None = None,
    resend: bool = False,
    trial: bool = False,
    assume: str | None = None,
    regions: str | None = None,
) -> State[RunResult]:
    """Download, adjust, calibrate, backtest, then publish and email the report.

    Args:
        models: The models to run. Drift always joins those that forecast.
        as_of: Use only the vintages dated up to this day. Leave empty for the latest.
        skip_download: Use what the warehouse holds.
        send_mail: Email the report.
        folder: Read this folder on the server in place of downloading.
        resend: Email the report even if one with the same numbers has gone this quarter.
        trial: Write a report apart. Publish and email nothing.
        assume: Your own paths for the baseline: a file in the home's scenarios folder, or a full path on the server.
        regions: Forecast these regions too: all, or names between commas.
    """
    home, scheduled = Home.served(), _is_scheduled(runtime.flow_run.tags)
    if scheduled and not schedule.is_owed(home):
        return Completed(name="Skipped", message="The scheduled run has been made.")
    options = RunOptions(
        as_the_user_means(folder) if folder else None,
        models,
        as_of,
        skip_download,
        send_mail,
        resend=resend,
        trial=trial,
        assume=Path(assume) if assume else None,
        regions=regions or None,
    )
    state = _execute(Run(home, options), quiet_steps)
    if scheduled:
        schedule.settle(home)
    return state


def run_from_terminal(run: Run, display: Steps) -> RunResult:
    """The same flow, for a run whose options are already checked and whose steps also show in a terminal."""

    @flow(name=quarterly_run.name, description=quarterly_run.description)
    def from_terminal() -> State[RunResult]:
        return _execute(run, display)

    try:
        from_terminal()
    finally:
        # The server stops with this command, so what Prefect has queued for it must go now.
        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
    return run.result


def read_secret(name: str) -> str:
    try:
        return str(Secret.load(name, _sync=True).get())  # type: ignore[call-arg, union-attr]
    except ValueError:
        raise MailError(f"there is no Prefect Secret block {name!r}") from None


def _execute(run: Run, display: Steps) -> State[RunResult]:
    def step(title: str, work: Callable[[Progress], Result]) -> Result:
        @task(name=title, task_run_name=title, cache_policy=NO_CACHE, persist_result=False)
        def watched() -> list[Result]:
            return [display(title, lambda shown: _with_progress_in_ui(title, work, shown))]

        return watched()[0]

    with alive(run.home):
        result = run.execute(step, read_secret)
    logger = get_run_logger()
    for notice in result.notices:
        (logger.warning if notice.level in ("problem", "warning") else logger.info)("%s: %s", notice.level, notice)
    link = link_to(run.home, result.report, "Open the report")
    summary = f"{link}\n\n{result.summary}\n\nReport: `{result.report}`\n\nEmail: {result.mail}"
    create_markdown_artifact(summary, key="run-summary", description=f"Run {result.run_id}")
    if result.status == "partial":
        return Completed(name="Partial", message="Published, with something missing or stale. See the summary.")
    return Completed(message=f"Published {result.report}")


def _with_progress_in_ui(title: str, work: Callable[[Progress], Result], shown: Progress) -> Result:
    """Only a step that takes a while gets a bar."""
    artifact, updated = None, time.monotonic()

    def progress(done: int, total: int, doing: str) -> None:
        nonlocal artifact, updated
        shown(done, total, doing)
        if time.monotonic() - updated > SECONDS_BETWEEN_UPDATES:
            updated = time.monotonic()
            artifact = artifact or create_progress_artifact(0, description=title)
            update_progress_artifact(artifact, 100 * done / total)  # type: ignore[arg-type]
            get_run_logger().info("%d of %d: %s", done, total, doing)

    result = work(progress)
    if artifact:
        update_progress_artifact(artifact, 100)  # type: ignore[arg-type]
    return result
