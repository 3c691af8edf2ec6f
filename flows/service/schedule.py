"""The schedule, and whether its last run is still owed."""

import datetime as dt
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from flows.config.home import Home
from flows.config.settings import read_settings
from flows.errors import UsageError

ZONE, MONTHS, DAY, HOUR = "Europe/Moscow", (1, 4, 7, 10), 15, 7
MONTHS_OF = {"quarterly": MONTHS, "monthly": tuple(range(1, 13))}
CATCH_UP = "catch-up"
"""The tag of a run that makes up for a missed day."""
# Prefect may start a run a little before its time.
_EARLY = dt.timedelta(minutes=5)


def cron(months: Sequence[int] = MONTHS) -> str:
    return f"0 {HOUR} {DAY} {','.join(map(str, months))} *"


CRON = cron()


def months_of(home: Home) -> Sequence[int]:
    """Settings that cannot be read are the run's to report."""
    try:
        return MONTHS_OF[read_settings(home).serve.schedule]
    except (UsageError, OSError):
        return MONTHS


def last_due(now: dt.datetime | None = None, months: Sequence[int] = MONTHS) -> dt.date:
    now = (now or dt.datetime.now(dt.UTC)) + _EARLY
    times = (
        dt.datetime(year, month, DAY, HOUR, tzinfo=ZoneInfo(ZONE))
        for year in (now.year - 1, now.year)
        for month in months
    )
    return max(time for time in times if time <= now).date()


def is_owed(home: Home) -> bool:
    """However many days were missed, one run settles them all. A home that was never served owes none."""
    due = last_due(months=months_of(home))
    return home.last_scheduled.exists() and home.last_scheduled.read_text().strip() < str(due)


def settle(home: Home) -> None:
    home.last_scheduled.write_text(str(last_due(months=months_of(home))))


def started_it(tags: Sequence[str]) -> bool:
    """By a flow run's tags."""
    return not {"auto-scheduled", CATCH_UP}.isdisjoint(tags)
