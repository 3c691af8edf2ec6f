"""Words, periods and numbers in the report's language."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import pandas as pd

from rusmacro.common.messages import Message, texts_in

PERIODS_A_YEAR = {"Y": 1, "Q": 4, "M": 12}
BLANK = "–"
Code = Literal["en", "ru"]
_MONTHS = {
    "en": "January February March April May June July August September October November December",
    "ru": "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
}
_SHORT_MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "ru": "янв фев мар апр май июн июл авг сен окт ноя дек",
}
_RUSSIAN_MARKS = str.maketrans({",": "\xa0", ".": ","})


@dataclass(frozen=True)
class Language:
    code: Code = "en"

    def say(self, text: str, **values: object) -> str:
        """A message, a fixed label, or a template's own phrase with its blanks to fill."""
        if isinstance(text, Message):
            return text.said_in(self.code, self.say)
        said = text if self.code == "en" else _russian_labels().get(text, text)
        return said.format(**values) if values else said

    def period(self, day: pd.Timestamp | pd.Period, frequency: str) -> str:
        if pd.isna(day):
            return BLANK
        month = f"{_SHORT_MONTHS[self.code].split()[day.month - 1]} {day.year}"
        if frequency == "Q":
            return f"{day.year} Q{day.quarter}" if self.code == "en" else f"{day.quarter} кв. {day.year}"
        return {"Y": str(day.year), "M": month, "D": f"{day.day} {month}"}[frequency]

    def date(self, day: pd.Timestamp) -> str:
        return BLANK if pd.isna(day) else f"{day.day} {_MONTHS[self.code].split()[day.month - 1]} {day.year}"

    def year(self, at: float) -> str:
        """A place on an axis of years: its month where it is not a year's start."""
        return f"{at:.0f}" if at % 1 == 0 else self.period(pd.Timestamp(int(at), round(at % 1 * 12) + 1, 1), "M")

    def number(self, value: float | None, digits: int = 1, signed: bool = False) -> str:
        if value is None or pd.isna(value):
            return BLANK
        text = f"{value:{'+' if signed else ''}z,.{digits}f}".replace("-", "−")
        return text if self.code == "en" else text.translate(_RUSSIAN_MARKS)

    def tick(self, value: float) -> str:
        return self.number(value, len(f"{abs(value):.9f}".rstrip("0").partition(".")[2]))

    def significant(self, value: float | None) -> str:
        """About four digits, for numbers of any size."""
        size = 0 if value is None or pd.isna(value) else abs(value)
        return self.number(value, 0 if size >= 1000 or size < 1e-9 else 1 if size >= 100 else 2 if size >= 1 else 4)


ENGLISH = Language()


@cache
def _russian_labels() -> dict[str, str]:
    return texts_in(Path(__file__).with_name("russian"))
