"""Words, periods and numbers in the report's language."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rusmacro.common.messages import Message
from rusmacro.common.translation import month_name, translated_label, with_number_marks

PERIODS_A_YEAR = {"Y": 1, "Q": 4, "M": 12}
BLANK = "–"
Code = Literal["en", "ru"]
_SHORT_MONTH_LETTERS = 3
"""Babel's own Russian abbreviations are longer and end in a stop, which crowds an axis."""
_AS_GOOD_AS_ZERO = 1e-9


@dataclass(frozen=True)
class Language:
    code: Code = "en"

    def say(self, text: str, **values: object) -> str:
        """A message, a fixed label, or a template's own phrase with its blanks to fill."""
        if isinstance(text, Message):
            return text.said_in(self.code, self.say)
        said = translated_label(text, self.code)
        return said.format(**values) if values else said

    def period(self, day: pd.Timestamp | pd.Period, frequency: str) -> str:
        """The period of this frequency that holds the day: 2024, 2024 Q2, May 2024 or 7 May 2024."""
        if pd.isna(day):
            return BLANK
        if frequency == "Q":
            return self.say("{year} Q{quarter}", year=day.year, quarter=day.quarter)
        short_name = month_name(day.month, self.code, is_in_a_date=False)[:_SHORT_MONTH_LETTERS]
        month = f"{short_name} {day.year}"
        return {"Y": str(day.year), "M": month, "D": f"{day.day} {month}"}[frequency]

    def date(self, day: pd.Timestamp) -> str:
        if pd.isna(day):
            return BLANK
        return f"{day.day} {month_name(day.month, self.code, is_in_a_date=True)} {day.year}"

    def year(self, at: float) -> str:
        """A place on an axis of years: its month where it is not a year's start."""
        year, share_of_year = divmod(at, 1)
        if share_of_year == 0:
            return f"{year:.0f}"
        month = round(share_of_year * 12) + 1
        return self.period(pd.Timestamp(year=int(year), month=month, day=1), "M")

    def number(self, value: float | None, digits: int = 1, signed: bool = False) -> str:
        """With `digits` decimals, and with `signed` a plus before a positive one."""
        if value is None or pd.isna(value):
            return BLANK
        sign = "+" if signed else ""
        text = f"{value:{sign}z,.{digits}f}".replace("-", "−")
        return with_number_marks(text, self.code)

    def tick(self, value: float) -> str:
        """With only the decimals that it needs."""
        _, _, decimals = f"{value:.9f}".partition(".")
        return self.number(value, digits=len(decimals.rstrip("0")))

    def significant(self, value: float | None) -> str:
        """About four digits, for numbers of any size."""
        if value is None or pd.isna(value):
            return BLANK
        size = abs(value)
        if size >= 1000 or size < _AS_GOOD_AS_ZERO:
            return self.number(value, digits=0)
        if size >= 100:
            return self.number(value, digits=1)
        return self.number(value, digits=2 if size >= 1 else 4)


ENGLISH = Language()
