"""A killed run cannot tell Prefect that it has ended. Each holds a lock while it lives, so others can."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from prefect import get_client, runtime
from prefect.client.schemas.filters import (
    FlowRunFilter,
    FlowRunFilterId,
    FlowRunFilterState,
    FlowRunFilterStateType,
)
from prefect.client.schemas.objects import StateType
from prefect.states import Crashed, State

from flows.config.home import Home

RUN_FLOW = "Quarterly run"
# A run is Running a moment before it can take its lock.
_TIME_TO_START = dt.timedelta(minutes=1)


@contextmanager
def alive(home: Home) -> Iterator[None]:
    """Around a flow's work."""
    path = _lock_path(home, str(runtime.flow_run.id))
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(path):
            yield
    finally:
        path.unlink(missing_ok=True)


def mark_dead_runs(home: Home) -> None:
    running = FlowRunFilter(state=FlowRunFilterState(type=FlowRunFilterStateType(any_=[StateType.RUNNING])))
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=running):
            if not _is_dead(_lock_path(home, str(run.id)), run.start_time or run.created):
                continue
            ended: State[None] = Crashed(
                message="Its process was killed. The last report and warehouse are as they were."
            )
            client.set_flow_run_state(run.id, ended, force=True)
            for step in client.read_task_runs(flow_run_filter=FlowRunFilter(id=FlowRunFilterId(any_=[run.id]))):
                if step.state_type == StateType.RUNNING:
                    client.set_task_run_state(step.id, Crashed(), force=True)
            if client.read_flow(run.flow_id).name == RUN_FLOW:
                _tell_operator(home, str(run.id), run.tags)


def _tell_operator(home: Home, flow_run_id: str, tags: list[str]) -> None:
    # Imported here, since they would bring pandas into Prefect's process for every run.
    from flows.service import schedule
    from flows.service.alerts import tell_operator
    from flows.service.secrets import read_secret

    tell_operator(home, flow_run_id, "Its process was killed.", read_secret, schedule.started_it(tags))


def _is_dead(path: Path, started: dt.datetime | None) -> bool:
    if not path.exists():
        return started is None or dt.datetime.now(dt.UTC) - started > _TIME_TO_START
    try:
        with FileLock(path, timeout=0):
            path.unlink(missing_ok=True)
    except Timeout:
        return False
    return True


def _lock_path(home: Home, flow_run_id: str) -> Path:
    return home.prefect / "alive" / f"{flow_run_id}.lock"
