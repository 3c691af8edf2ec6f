"""A view: what a desk states about named periods. `model.outlook.meeting` makes the outlook meet it."""

from typing import Any, Literal, NamedTuple

import pandas as pd

from model.data import ModelError


class Statement(NamedTuple):
    """One row of a view."""

    series: str
    """An indicator with a year, or a series or a scenario's input with a quarter or a month."""
    period: pd.Period
    value: float
    kind: Literal["level", "percent", "points"] = "level"
    """Whether the value is the figure itself, or its distance from the model's."""
    by: str = ""
    """What moves to meet it, if not the smallest shocks of every kind."""
    why: str = ""
    author: str = ""
    place: str = ""
    """Where it is written, for messages: "row 3", or "Sheet1, C4"."""
    may_lapse: bool = False
    """It was made from an open-ended path, and is left out where the outlook does not reach."""

    def applied(self, figure: Any) -> Any:
        """What it wants in place of the model's figure, or of each of several."""
        if self.kind == "percent":
            return figure * (1 + self.value / 100)
        return figure + self.value if self.kind == "points" else 0 * figure + self.value

    def __str__(self) -> str:
        said = f"{self.series}, {self.period}, {self.value:g}"
        return f"{self.place} ({said})" if self.place else said


View = tuple[Statement, ...]


class ViewError(ModelError):
    """A view cannot be met. The message names its rows."""

    def __init__(self, message: str, unmet: View = ()) -> None:
        super().__init__(message)
        self.unmet = unmet
        """The rows without which the rest could be, where that is known."""
