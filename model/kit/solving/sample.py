"""The data of a simulation. Every array has the origins along its last axis."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Sample:
    origins: pd.PeriodIndex
    initial: Arrays
    """Every variable at each origin."""
    paths: Arrays
    """By step and origin: the exogenous variables, and the actual values of the others, NaN where not known."""

    @classmethod
    def rolling(cls, table: pd.DataFrame, steps: int, origins: pd.PeriodIndex | None = None) -> "Sample":
        """`table` has a column for each variable and no missing period. By default all but its last are origins."""
        origins = table.index[:-1] if origins is None else origins
        rows = table.index.get_indexer(origins) + np.arange(steps + 1)[:, None]
        values = np.vstack([table.to_numpy(float), np.full((steps, table.shape[1]), np.nan)])[rows]
        columns = dict(zip(table.columns, np.moveaxis(values, 2, 0).copy(), strict=True))
        return cls(
            origins, {name: it[0] for name, it in columns.items()}, {name: it[1:] for name, it in columns.items()}
        )

    @classmethod
    def whole(cls, table: pd.DataFrame) -> "Sample":
        """One path from the first period to the last, to calibrate on fit."""
        return cls.rolling(table, len(table) - 1, table.index[:1])

    @property
    def steps(self) -> int:
        return len(next(iter(self.paths.values())))

    def with_paths(self, paths: Mapping[str, np.ndarray]) -> "Sample":
        return replace(self, paths={**self.paths, **paths})

    def held(self, names: Iterable[str]) -> "Sample":
        """With these variables staying where they were at each origin."""
        return self.with_paths({name: np.tile(self.initial[name], (self.steps, 1)) for name in names})

    def select(self, chosen: np.ndarray | slice) -> "Sample":
        initial, paths = (
            {name: it[..., chosen] for name, it in arrays.items()} for arrays in (self.initial, self.paths)
        )
        return Sample(self.origins[chosen], initial, paths)
