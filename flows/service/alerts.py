"""Tell the operator of a run that failed, and a monitor that the service is alive."""

import logging

import requests

from flows.config.home import Home
from flows.config.settings import ServeOptions, read_settings
from flows.errors import UsageError
from flows.service import schedule
from flows.service.outbox import Outbox, Secrets
from reports.mailing.smtp import MailError, plain_message

_HEARTBEAT_TIMEOUT_SECONDS = 10
log = logging.getLogger(__name__)


def tell_operator(home: Home, run: str, cause: str, secret: Secrets, is_scheduled: bool = False) -> None:
    """Once for each run, or each scheduled day. It never raises, since the run's own error is the one to show.

    With no operator, the readers are told of a scheduled run, because they are waiting for its report.
    """
    due = schedule.last_due(months=schedule.months_of(home))
    which = f"The scheduled run of {due}" if is_scheduled else "A run"
    text = (
        f"{which} published nothing. The last report and its forecasts are as they were.\n\n"
        f"{cause}\n\nHome: {home.folder}\nRun: {run}\n"
    )
    subject = f"rusmacro: {'the scheduled' if is_scheduled else 'a'} run failed"
    outbox, key = Outbox(home.outbox), f"failed-{due if is_scheduled else run}"
    try:
        options = read_settings(home).mail
        to = options.operator or (options.recipients if is_scheduled else [])
        if options.host and to and not outbox.has_sent(key):
            outbox.put(key, plain_message(subject, text, options.sender, to))
            outbox.flush(options, secret, attended=False)
    except (MailError, UsageError, OSError) as error:
        log.warning("the operator has not been told of the failure: %s", error)


def beat(options: ServeOptions) -> None:
    if options.heartbeat_url:
        try:
            requests.get(str(options.heartbeat_url), timeout=_HEARTBEAT_TIMEOUT_SECONDS).raise_for_status()
        except requests.RequestException as error:
            # The address is often a monitor's secret token, and the error's own text quotes it.
            log.warning("serve.heartbeat_url did not take the heartbeat: %s", type(error).__name__)
