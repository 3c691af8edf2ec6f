"""Serve the flows: the schedule, a run that was missed, forms in the UI, mail that is waiting, and the heartbeat."""

import logging
import threading
import time
from typing import Any

from prefect import get_client, serve
from prefect.deployments import run_deployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.errors import UsageError
from flows.service import schedule
from flows.service.alerts import beat
from flows.service.approval_flow import approval
from flows.service.liveness import mark_dead_runs
from flows.service.outbox import Outbox
from flows.service.quarterly import CATCH_UP, quarterly_run
from flows.service.scenario_flow import scenario
from flows.service.secrets import read_secret
from flows.steps.holding import queue_reminder
from reports.mailing.smtp import MailError
from warehouse.errors import WarehouseError

POLL_SECONDS, WATCH_SECONDS = 3, 15
log = logging.getLogger(__name__)


def serve_flows(home: Home) -> None:
    """One run at a time, since only one can write. The schedule stays on while the service is off."""
    times = Cron(schedule.cron(schedule.months_of(home)), timezone=schedule.ZONE)
    deployments: list[Any] = [
        quarterly_run.to_deployment("quarterly", schedule=times, entrypoint_type=EntrypointType.MODULE_PATH),
        scenario.to_deployment("scenario", entrypoint_type=EntrypointType.MODULE_PATH),
        approval.to_deployment("approve", entrypoint_type=EntrypointType.MODULE_PATH),
    ]
    if not home.last_scheduled.exists():
        schedule.settle(home)
    for duty in (_keep_house, _watch_runs, _show_life):
        threading.Thread(target=duty, args=[home], daemon=True).start()
    serve(*deployments, pause_on_shutdown=False, print_starting_message=False, limit=1, query_seconds=POLL_SECONDS)


def _watch_runs(home: Home) -> None:
    while True:
        time.sleep(WATCH_SECONDS)
        try:
            mark_dead_runs(home)
        except Exception as error:
            log.warning("killed runs could not be looked for: %r", error)


def _show_life(home: Home) -> None:
    """Only while Prefect answers, since without it no run would start."""
    options = read_settings(home).serve
    while options.heartbeat_url:
        with get_client(sync_client=True) as client:
            if client.api_healthcheck() is None:
                beat(options)
        time.sleep(options.heartbeat_seconds)


def _remind(home: Home) -> None:
    try:
        queue_reminder(home, read_settings(home))
    except (UsageError, WarehouseError, OSError) as error:
        log.warning("the reviewers could not be reminded: %s", error)


def _keep_house(home: Home) -> None:
    while schedule.is_owed(home):
        try:
            run_deployment(f"{quarterly_run.name}/quarterly", timeout=0, tags=[CATCH_UP])
            break
        except ObjectNotFound:
            time.sleep(POLL_SECONDS)
    pause = 600.0
    while True:
        _remind(home)
        try:
            options = read_settings(home).mail
            pause = options.retry_seconds
            Outbox(home.outbox).flush(options, read_secret, attended=False)
        except (MailError, UsageError, OSError) as error:
            log.warning("mail is waiting: %s", error)
        time.sleep(pause)
