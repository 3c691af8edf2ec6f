"""The quarterly run as a Prefect flow, and its schedule."""

import datetime as dt
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from prefect import Flow, flow, get_run_logger, runtime, task
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact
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
from flows.service.alerts import tell_operator
from flows.service.links import link_to
from flows.service.liveness import RUN_FLOW, alive
from flows.service.secrets import read_secret
from flows.steps.pipeline import Run, RunResult
from model.registry import MODELS

SCHEDULE = Cron(schedule.CRON, timezone=schedule.ZONE)
CATCH_UP = schedule.CATCH_UP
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


def _tell_of_crash(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """A run that only fails tells the operator itself."""
    tell_operator(Home.served(), str(flow_run.id), str(state.message), read_secret, schedule.started_it(flow_run.tags))


@flow(name=RUN_FLOW, on_crashed=[_tell_of_crash])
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
    view_text: str | None = None,
    withdraw_view: bool = False,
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
        assume: The desk's view, or a scenario for this run alone: a file in the home's scenarios folder, or a full
            path on the server.
        regions: Forecast these regions too: all, or names between commas.
        view_text: The view itself, pasted from a sheet or typed as rows of series, period and value.
        withdraw_view: Go back to the model's own forecast, now and in later runs.
    """
    home, scheduled = Home.served(), schedule.started_it(runtime.flow_run.tags)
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
        is_scheduled=scheduled,
        assume_text=view_text or None,
        withdraw_view=withdraw_view,
    )
    try:
        run = Run(home, options)
    except Exception as error:
        tell_operator(home, str(runtime.flow_run.id), str(error), read_secret, scheduled)
        raise
    state = _execute(run, quiet_steps)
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
    for flag in result.flags:
        logger.warning("flag: %s", flag)
    link = link_to(run.home, result.report, "Open the report")
    summary = f"{link}\n\n{result.summary}\n\nReport: `{result.report}`\n\nEmail: {result.mail}"
    create_markdown_artifact(summary, key="run-summary", description=f"Run {result.run_id}")
    if result.is_held:
        return Completed(name="Held", message=f"Run {result.run_id} waits for approval. See the summary.")
    if result.status == "partial":
        return Completed(name="Partial", message="Published, with something missing or stale. See the summary.")
    if result.flags:
        return Completed(name="Flagged", message="Published, with figures to check. See the summary.")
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
