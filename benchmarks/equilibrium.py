"""The equilibrium's solver beside CasADi's Newton, and its calibration: python benchmarks/equilibrium.py HOME"""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import casadi
import numpy as np
import pandas as pd
from measure import best_time

from flows.steps.stored import stored_dataset
from model.equilibrium import PAPER_ENDS, Equilibrium
from model.equilibrium.exhibits import Fit
from model.equilibrium.fitting import fit_problem, search
from model.equilibrium.inputs import series_table
from model.equilibrium.window import Window
from model.kit.fitting.calibration import calibrate
from model.kit.solving.stack import Stack
from warehouse.connect import reading


def casadi_newton(stack: Stack, solver: str) -> casadi.Function:
    """The same equations in the same scaling. Building it is not timed."""
    module, (steps, count) = stack.model.module, stack.sizes.shape
    residuals = type(module["residuals"])(module["residuals"].__code__, {"numpy": casadi})
    scaled = casadi.SX.sym("x", count, steps)
    x = scaled * stack.sizes.T
    before = [x[at, 0] / stack.growth[at] if np.isnan(it) else it for at, it in enumerate(stack.initial)]
    padded = casadi.vertcat(casadi.horzcat(casadi.vertcat(*before), x, x[:, -1] * stack.growth), stack.inputs.T)
    timed = [padded[variable, 1 + shift : steps + 1 + shift] for variable, shift in module["TIMED"]]
    gaps = casadi.vertcat(*residuals(*stack.parameters.tolist(), *timed)) / stack.scale(stack.sizes).T
    problem = {"x": casadi.vec(scaled), "g": casadi.vec(gaps)}
    return casadi.rootfinder("newton", "newton", problem, {"abstol": 1e-9, "linear_solver": solver})


def main(home: Path) -> None:
    with reading(home / "warehouse.duckdb") as connection:
        data = stored_dataset(connection)
    series = series_table(data)
    print(f"cold calibration of all windows: {best_time(lambda: Equilibrium().calibrate(data), 1):.1f} s")
    stored = search(data, Window.ending(data, series, series.index[-2]), series).estimate().values
    window = Window.ending(data, series, series.index[-1])
    update = best_time(lambda: calibrate(fit_problem(data, window, window.table(series)), first=stored), 1)
    print(f"update from the last quarter's parameters: {update:.1f} s")

    # The paper's form, whose solution Newton's method reaches from balanced growth with no homotopy, as a peer's must.
    paper = search(data, window := Window.ending(data, series, PAPER_ENDS, "paper"), series)
    fit = Fit.of(window, series, paper.problem, paper.estimate())
    solver = fit.window.solver(fit.table)
    stack = solver.stack(fit.estimate.values, fit.problem.sample)
    _, balanced = solver.balanced(stack)
    short = best_time(lambda: solver.homotopy(stack, fit.window.first), 7)
    solution = stack.solve(balanced)
    print(f"26 quarters, finding balanced growth too: {short:.3f} s, to {np.abs(solution.errors).max():.0e}")
    for name in ("qr", "csparse"):
        newton, start = casadi_newton(stack, name), (balanced / stack.sizes).ravel()
        found = np.array(newton(x0=start)["x"]).reshape(stack.sizes.shape)
        # In turns, so that a slow moment of the machine falls on both.
        pair = partial(stack.solve, balanced), partial(newton, x0=start)
        ours, peer = 1000 * np.min([[best_time(it, 1) for it in pair] for _ in range(50)], axis=0)
        apart = np.abs(found - solution.paths / stack.sizes).max()
        print(f"Newton alone: {ours:.1f} ms; CasADi's with {name} {peer:.1f} ms, {apart:.0e} from ours")

    # The window's departures from balanced growth, ten times over.
    start, rates = solver.balanced(stack)[0], fit.window.trends(fit.table).rates[len(stack.growth) :]
    at = np.arange(10 * len(balanced) + 2)
    shocks = (stack.inputs - start.inputs)[at % len(stack.inputs)] * np.exp(
        np.outer(at - at % len(stack.inputs), rates)
    )
    inputs = start.inputs[0] * np.exp(np.outer(at, rates)) + shocks
    longer = replace(stack, inputs=inputs, sizes=stack.sizes[0] * stack.growth ** at[:-2, None])
    long = best_time(lambda: solver.homotopy(longer, pd.Period("2004Q1")), 5)
    print(f"260 quarters: {long:.3f} s, {long / short:.1f} times as long")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
