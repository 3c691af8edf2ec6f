"""Evaluate a compiled function at a few points, where numpy would spend its time on starting each operation."""

from collections.abc import Callable
from functools import lru_cache
from types import FunctionType, SimpleNamespace
from typing import Any

import casadi
import numpy as np

_Compiled = Callable[..., list[Any]]
_MOST_POINTS = 150
"""At more points than this, numpy is the quicker."""
_SAME_AS_NUMPYS = SimpleNamespace(exp=casadi.exp, log=casadi.log, sqrt=casadi.sqrt)
"""Others are left to numpy, since CasADi's may differ: its maximum ignores a NaN."""


def at_points(function: _Compiled, points: np.ndarray) -> np.ndarray:
    """`points` are by point and argument, and the values by point and result."""
    traced = _repeated(function, len(points)) if 0 < len(points) <= _MOST_POINTS else None
    if traced is None:
        return _by_numpy(function, points)
    result_count, repeated = traced
    points = np.ascontiguousarray(points, float)
    values = np.empty((len(points), result_count))
    # CasADi's own conversions would cost more than the work, so it reads and writes the arrays in place.
    buffer, evaluate = repeated.buffer()
    buffer.set_arg(0, points.data)
    buffer.set_res(0, values.data)
    evaluate()
    return values


def _by_numpy(function: _Compiled, points: np.ndarray) -> np.ndarray:
    results = function(*np.ascontiguousarray(points.T))
    values = np.empty((len(results), len(points)))
    # A result that is a constant is given to each point.
    for row, result in enumerate(results):
        values[row] = result
    return values.T


@lru_cache(maxsize=256)
def _repeated(function: _Compiled, times: int) -> tuple[int, Any] | None:
    """Its number of results, and a CasADi function, whose type hints are wrong about buffers."""
    traced = _traced(function)
    return None if traced is None else (traced.nnz_out(), traced.map(times))


@lru_cache(maxsize=64)
def _traced(function: _Compiled) -> casadi.Function | None:
    """Its operations as a list that CasADi runs. None if it has one that only numpy can do, or gives nothing."""
    on_symbols = FunctionType(function.__code__, {"numpy": _SAME_AS_NUMPYS})
    arguments = casadi.SX.sym("arguments", function.__code__.co_argcount)
    try:
        results = on_symbols(*casadi.vertsplit(arguments))
    except (AttributeError, NameError, RuntimeError, TypeError):
        return None
    if not results:
        return None
    return casadi.Function("traced", [arguments], [casadi.densify(casadi.vertcat(*results))])
