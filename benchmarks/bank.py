"""The bank's calibration three ways, and its backtest: python benchmarks/bank.py HOME, after a load."""

import sys
import time
from pathlib import Path

import casadi
import numpy as np
from measure import best_time
from scipy.optimize import least_squares

from flows.steps.stored import stored_dataset
from model.backtesting import backtest
from model.bank import Bank
from model.bank.fitting import calibration_problem
from model.bank.inputs import bank_table
from model.kit.fitting.calibration import Problem, minimise
from model.targets import TARGETS
from warehouse.connect import reading


def one_origin(problem: Problem, parameters: dict, initial: dict, paths: dict) -> list[list]:
    """One origin's observed variables, step by step, in any arithmetic. The bank's one torn unknown enters linearly."""
    stepper, (tear,) = problem.stepper, problem.stepper.tears
    last, observed = initial, []
    for step in range(problem.sample.steps):
        now = {name: paths[name][step] for name in stepper.exogenous}
        given = [parameters.get(name, now.get(name, last.get(name.removesuffix("[-1]")))) for name in stepper.given]
        *_, residual, slope = stepper.module["values"](*given, last[tear])
        solved = last[tear] - residual / slope
        last = now | dict(zip(stepper.unknowns, [solved, *stepper.module["values"](*given, solved)], strict=False))
        observed.append([last[name] for name in problem.weights])
    return observed


def papers_way(problem: Problem) -> float:
    sample, known = problem.sample, problem.observed[0]
    origins = [
        (
            {name: float(it[at]) for name, it in sample.initial.items()},
            {name: it[:, at].tolist() for name, it in sample.paths.items()},
        )
        for at in range(len(sample.origins))
    ]

    def residuals(vector: np.ndarray) -> np.ndarray:
        parameters = problem.named(vector)
        return problem.residuals(
            vector, np.array([one_origin(problem, parameters, *it) for it in origins]).swapaxes(0, 1)[known]
        )

    start, spread, low, high = problem.priors
    return 2 * least_squares(residuals, start, bounds=(low, high), x_scale=spread, ftol=1e-5).cost


def casadi_linearised(problem: Problem):
    """CasADi's values and Jacobian for one origin, mapped over the origins, for the same optimiser as ours."""
    stepper, sample, known = problem.stepper, problem.sample, problem.observed[0]
    starts = sorted({*stepper.states, *stepper.exogenous})
    vector, initial = casadi.SX.sym("p", len(problem.free)), casadi.SX.sym("x", len(starts))
    inputs = casadi.SX.sym("z", sample.steps, len(stepper.exogenous))
    parameters = problem.named(problem.priors[0]) | dict(zip(problem.free, casadi.vertsplit(vector), strict=True))
    paths = dict(zip(stepper.exogenous, casadi.horzsplit(inputs), strict=True))
    steps = one_origin(problem, parameters, dict(zip(starts, casadi.vertsplit(initial), strict=True)), paths)
    values = casadi.vertcat(*(value for step in steps for value in step))
    both = casadi.densify(casadi.horzcat(casadi.jacobian(values, vector), values))
    mapped = casadi.Function("f", [vector, initial, casadi.vec(inputs)], [both], {"cse": True}).map(len(sample.origins))
    data = (
        casadi.DM([sample.initial[name] for name in starts]),
        casadi.DM(np.vstack([sample.paths[it] for it in stepper.exogenous])),
    )

    def linearised(at: np.ndarray) -> np.ndarray:
        found = mapped(at, *data).full().reshape(sample.steps, len(problem.weights), len(sample.origins), -1)
        found = found.swapaxes(1, 2)[known]
        return problem.residuals(at, found[:, -1], found[:, :-1])

    return linearised


def main(home: Path) -> None:
    with reading(home / "warehouse.duckdb") as connection:
        data = stored_dataset(connection)
    problem = calibration_problem(bank_table(data)[:"2018-11"], "improved")
    print(f"{len(problem.free)} parameters, {problem.observed[0].sum()} errors")
    for name, linearised in (("kit", problem.linearised), ("CasADi", casadi_linearised(problem))):
        seconds = best_time(lambda it=linearised: minimise(it, problem.priors[0], problem.priors))
        print(
            f"{name}: {seconds:.2f} s, sum of squares {minimise(linearised, problem.priors[0], problem.priors)[1]:.6f}"
        )
    started = time.perf_counter()
    squares = papers_way(problem)
    print(f"the paper's way: {time.perf_counter() - started:.1f} s, sum of squares {squares:.6f}")
    for job in backtest.plan_jobs([Bank()], TARGETS, data):
        print(
            f"backtest, {job.conditioning}, one core: {best_time(lambda it=job: backtest.run_job(it, data), 1):.0f} s"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
