"""When the Bank of Russia publishes its forecast: at four of its meetings a year, each on a Friday."""

import datetime as dt
from calendar import FRIDAY

# By month, the first day on which the meeting can fall. This gives every regular round since 2021.
_EARLIEST_DAYS = {2: 10, 4: 23, 7: 21, 10: 22}
_DAYS_A_WEEK = 7


def last_round(day: dt.date) -> dt.date:
    """The last scheduled one on or before that day."""
    rounds = [_round_in(year, month) for year in (day.year - 1, day.year) for month in _EARLIEST_DAYS]
    return max(meeting for meeting in rounds if meeting <= day)


def missed_round(newest_held: dt.date, day: dt.date) -> dt.date | None:
    """The last round before that day, if the forecast held is older. A meeting moved by a week is the same round."""
    scheduled = last_round(day - dt.timedelta(days=1))
    return scheduled if newest_held < scheduled - dt.timedelta(weeks=1) else None


def _round_in(year: int, month: int) -> dt.date:
    earliest = dt.date(year, month, _EARLIEST_DAYS[month])
    return earliest + dt.timedelta(days=(FRIDAY - earliest.weekday()) % _DAYS_A_WEEK)
