"""Released in `flows.service.quarterly`. The command line now tells Prefect of its run through a `Relay`."""

from prefect import flow
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.states import State

from flows.progress import Steps
from flows.service import relay
from flows.service.quarterly import execute_in_flow, quarterly_run
from flows.steps.pipeline import Run, RunResult

SECONDS_BETWEEN_UPDATES = relay.SECONDS_BETWEEN_UPDATES


def run_from_terminal(run: Run, display: Steps) -> RunResult:
    """The quarterly flow, for a run whose options are already checked and whose steps also show in a terminal."""

    @flow(name=quarterly_run.name, description=quarterly_run.description)
    def from_terminal() -> State[RunResult]:
        return execute_in_flow(run, display)

    try:
        from_terminal()
    finally:
        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
    return run.result
