"""The quarterly run as a Prefect flow, and its schedule."""

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from prefect import Flow, flow, runtime
from prefect.client.schemas.objects import FlowRun
from prefect.schedules import Cron
from prefect.states import Completed, State

from flows.config.home import Home, as_the_user_means
from flows.config.options import RunOptions
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.progress import Progress, Result, Steps, quiet_steps
from flows.service import schedule
from flows.service.alerts import tell_operator
from flows.service.ending import ending_of
from flows.service.liveness import RUN_FLOW, alive
from flows.service.relay import now_and_then
from flows.service.secrets import read_secret
from flows.service.showing import as_task, concluded
from flows.steps.pipeline import Run, RunResult
from model.registry import MODELS
from rusmacro.common.moves import keep_released_names

SCHEDULE = Cron(schedule.CRON, timezone=schedule.ZONE)
CATCH_UP = schedule.CATCH_UP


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
    state = execute_in_flow(run)
    if scheduled:
        schedule.settle(home)
    return state


def execute_in_flow(run: Run, display: Steps = quiet_steps) -> State[RunResult]:
    def step(title: str, work: Callable[[Progress], Result]) -> Result:
        return as_task(title, lambda advance: display(title, lambda shown: work(now_and_then(shown, advance))))

    with alive(run.home):
        result = run.execute(step, read_secret)
    return concluded(ending_of(run.home, result))


keep_released_names(__name__)
