"""Hand a message to the outbox, so that it goes once."""

import datetime as dt
import hashlib
from email.message import EmailMessage
from typing import NamedTuple

from flows.config.home import Home
from flows.config.settings import Settings
from flows.service import schedule
from flows.service.outbox import Outbox, Secrets
from reports.mailing.options import MailOptions
from reports.mailing.smtp import MailError


class Sent(NamedTuple):
    outcome: str
    """In words."""
    trouble: str = ""
    """What the server said, if any mail could not go."""


def report_key(home: Home, settings: Settings, as_of: dt.date | None, numbers: str, corrects: str | None) -> str:
    """The same for the same numbers between two scheduled days. A correction is news even with an old report's."""
    due = schedule.last_due(months=schedule.months_of(home))
    asked = (due, as_of, settings.report.language, settings.mail.recipients)
    return hashlib.sha256(repr((asked, numbers + (corrects or ""))).encode()).hexdigest()[:16]


def send_once(
    home: Home, options: MailOptions, key: str, message: EmailMessage, secret: Secrets, again: bool = False
) -> Sent:
    """Whatever else is waiting is tried too."""
    outbox = Outbox(home.outbox)
    if again or not (outbox.has_sent(key) or outbox.refusals(key)):
        outbox.put(key, message)
    owed, trouble = outbox.waiting_for(key), ""
    try:
        outbox.flush(options, secret)
    except MailError as error:
        trouble = str(error)
    return Sent(outbox.outcome(key, owed), trouble)
