"""A model whose calibration is a search from many starts, which a run can spread over its workers."""

from collections.abc import Sequence
from typing import ClassVar

from model.data import Data
from model.interface import Calibration, Model
from model.kit.fitting.calibration import Estimate, Problem, Search, Trial

Found = list[tuple[Problem, Estimate]]


class SearchedModel(Model):
    starts: ClassVar[int]
    """The most that any of its searches has."""

    def searches(self, data: Data) -> list[Search]:
        raise NotImplementedError

    def described(self, data: Data, found: Found) -> Calibration:
        """From the result of each search."""
        raise NotImplementedError

    def start(self, data: Data, number: int) -> list[Trial]:
        return [search.trial(number) if number < search.starts else None for search in self.searches(data)]

    def calibrate(self, data: Data, started: Sequence[list[Trial]] = ()) -> Calibration:
        """`started` has what `start` gave for each number, where that was done elsewhere."""
        trials = zip(*(started or [self.start(data, number) for number in range(self.starts)]), strict=True)
        searches = zip(self.searches(data), trials, strict=True)
        return self.described(data, [(search.problem, search.estimate(tried)) for search, tried in searches])
