"""The quarterly schedule, and whether its last run is still owed."""

import datetime as dt
from zoneinfo import ZoneInfo

from flows.config.home import Home

ZONE, MONTHS, DAY, HOUR = "Europe/Moscow", (1, 4, 7, 10), 15, 7
CRON = f"0 {HOUR} {DAY} {','.join(map(str, MONTHS))} *"
# Prefect may start a run a little before its time.
_EARLY = dt.timedelta(minutes=5)


def last_due(now: dt.datetime | None = None) -> dt.date:
    now = (now or dt.datetime.now(dt.UTC)) + _EARLY
    times = (
        dt.datetime(year, month, DAY, HOUR, tzinfo=ZoneInfo(ZONE))
        for year in (now.year - 1, now.year)
        for month in MONTHS
    )
    return max(time for time in times if time <= now).date()


def is_owed(home: Home) -> bool:
    """However many days were missed, one run settles them all. A home that was never served owes none."""
    return home.last_scheduled.exists() and home.last_scheduled.read_text().strip() < str(last_due())


def settle(home: Home) -> None:
    home.last_scheduled.write_text(str(last_due()))
