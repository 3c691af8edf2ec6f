"""The other end of `relay.py`: a flow that follows a run in another process, and first catches up on what it missed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from prefect import flow, get_run_logger
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.states import Crashed, State
from prefect.states import Failed as FailedState

from flows.config.home import Home
from flows.errors import RunError
from flows.service.liveness import RUN_FLOW, alive, mark_dead_runs
from flows.service.relay import Advanced, Began, Ended, Ending, Failed, Logged, News
from flows.service.showing import as_task, concluded

_DESCRIPTION = "Download, adjust, calibrate, backtest, then publish and email the report."


class StepError(RuntimeError):
    """Stands in Prefect for the error that a step met."""


def follow(home: Home, hear: Callable[[], News | None]) -> None:
    """Returns once the run's end is shown, whatever that was."""
    shown_ends: list[State[Any]] = []

    def next_news() -> News | None:
        while isinstance(news := hear(), Logged):
            get_run_logger().log(news.level, "%s", news.text)
        return news

    def step(advance: Callable[[Advanced], None]) -> None:
        while isinstance(news := next_news(), Advanced):
            advance(news)
        if isinstance(news, Failed):
            raise StepError(news.cause)
        assert isinstance(news, Ended), news
        # A step that ended before Prefect was up is a task of no length.
        get_run_logger().info("Done in %.1f s", news.seconds)

    @flow(name=RUN_FLOW, description=_DESCRIPTION)
    def from_terminal() -> State[Any]:
        with alive(home):
            while isinstance(news := next_news(), Began):
                # Whether a step that failed ends the run is for the run to say.
                with suppress(StepError):
                    as_task(news.title, step)
        shown_ends.append(_state_after(news))
        return shown_ends[0]

    mark_dead_runs(home)
    state = from_terminal(return_state=True)
    # The server may stop with this process, so what Prefect has queued for it must go now.
    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)
    if not shown_ends:
        raise RunError(f"the run could not be followed to its end: {state.message}")


def _state_after(news: News | None) -> State[Any]:
    if isinstance(news, Ending):
        return concluded(news)
    assert isinstance(news, Failed), news
    return (Crashed if news.is_interrupted else FailedState)(message=news.cause)
