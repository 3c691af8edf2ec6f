"""Serve the flows: the schedule, a run that was missed, reruns asked for in the UI, and mail that is waiting."""

import logging
import threading
import time
from typing import Any

from prefect import serve
from prefect.deployments import run_deployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.service import schedule
from flows.service.liveness import mark_dead_runs
from flows.service.outbox import Outbox
from flows.service.quarterly import CATCH_UP, quarterly_run, read_secret
from flows.service.scenario_flow import scenario
from reports.mailing.smtp import MailError

POLL_SECONDS, WATCH_SECONDS = 3, 15
log = logging.getLogger(__name__)


def serve_flows(home: Home) -> None:
    """One run at a time, since only one can write. The schedule stays on while the service is off."""
    times = Cron(schedule.cron(schedule.months_of(home)), timezone=schedule.ZONE)
    deployments: list[Any] = [
        quarterly_run.to_deployment("quarterly", schedule=times, entrypoint_type=EntrypointType.MODULE_PATH),
        scenario.to_deployment("scenario", entrypoint_type=EntrypointType.MODULE_PATH),
    ]
    if not home.last_scheduled.exists():
        schedule.settle(home)
    for duty in (_keep_house, _watch_runs):
        threading.Thread(target=duty, args=[home], daemon=True).start()
    serve(*deployments, pause_on_shutdown=False, print_starting_message=False, limit=1, query_seconds=POLL_SECONDS)


def _watch_runs(home: Home) -> None:
    while True:
        time.sleep(WATCH_SECONDS)
        try:
            mark_dead_runs(home)
        except Exception as error:
            log.warning("killed runs could not be looked for: %r", error)


def _keep_house(home: Home) -> None:
    while schedule.is_owed(home):
        try:
            run_deployment(f"{quarterly_run.name}/quarterly", timeout=0, tags=[CATCH_UP])
            break
        except ObjectNotFound:
            time.sleep(POLL_SECONDS)
    pause = 600.0
    while True:
        try:
            options = read_settings(home).mail
            pause = options.retry_seconds
            Outbox(home.outbox).flush(options, read_secret, attended=False)
        except (MailError, UsageError, OSError) as error:
            log.warning("mail is waiting: %s", error)
        time.sleep(pause)
