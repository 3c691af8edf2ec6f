"""A run in Prefect's UI: its steps as tasks, their progress, and its end."""

from collections.abc import Callable
from typing import Any

from prefect import get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_progress_artifact, update_progress_artifact
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, State

from flows.progress import Result
from flows.service.relay import Advanced, Ending


def as_task(title: str, work: Callable[[Callable[[Advanced], None]], Result]) -> Result:
    """`work` is given the function that moves its bar."""

    @task(name=title, task_run_name=title, cache_policy=NO_CACHE, persist_result=False)
    def watched() -> list[Result]:
        bar = _Bar(title)
        result = work(bar.advance)
        bar.finish()
        return [result]

    return watched()[0]


class _Bar:
    def __init__(self, title: str) -> None:
        self._title = title
        self._artifact: Any = None

    def advance(self, news: Advanced) -> None:
        description = ": ".join(filter(None, [self._title, news.time_left]))
        if self._artifact:
            update_progress_artifact(self._artifact, news.percent, description)
        else:
            self._artifact = create_progress_artifact(news.percent, description=description)
        get_run_logger().info("%s", ", ".join(filter(None, [f"{news.percent:.0f}%", news.time_left, news.doing])))

    def finish(self) -> None:
        if self._artifact:
            update_progress_artifact(self._artifact, 100, self._title)


def concluded(ending: Ending) -> State[Any]:
    logger = get_run_logger()
    for level, text in ending.lines:
        logger.log(level, "%s", text)
    create_markdown_artifact(ending.summary, key="run-summary", description=f"Run {ending.run_id}")
    return Completed(name=ending.state, message=ending.message)
