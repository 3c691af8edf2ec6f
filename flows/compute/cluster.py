"""Jobs on a Dask cluster. The scheduler runs a lost worker's jobs again on the others."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

from flows.compute.own_code import installed_packages
from flows.compute.version import environment_hash
from flows.errors import RunError

CONNECT_SECONDS = 30


class Cluster:
    def __init__(self, address: str, shared: object, time_limit: float) -> None:
        try:
            from prefect_dask.client import PrefectDaskClient
        except ImportError:
            raise RunError("models.dask_address needs the extra 'dask': pip install prefect-dask") from None
        try:
            self._client = PrefectDaskClient(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise RunError(f"models.dask_address: the scheduler at {address} does not answer ({error})") from None
        self._time_limit = time_limit
        # As a task's result, it can be made again if the worker that holds it dies.
        self._shared = self._client.submit(pickle.loads, pickle.dumps(shared))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._client.close()

    def run(self, work: Callable[[Any, Any], Any], jobs: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """When no job ends within the time limit, those that are left count as having overrun."""
        from distributed import wait

        waiting = {
            self._client.submit(
                _run, pickle.dumps((installed_packages(), work, job)), self._shared, environment_hash(), pure=False
            ): number
            for number, job in enumerate(jobs)
        }
        while waiting:
            try:
                with self._client.as_current():
                    done, _ = wait(list(waiting), self._time_limit, "FIRST_COMPLETED")
            except TimeoutError as error:
                self._client.cancel(list(waiting))
                yield from ((number, error) for number in waiting.values())
                return
            for future in done:
                try:
                    result = future.result()
                except Exception as error:
                    result = error
                yield waiting.pop(future), result


def _run(task: bytes, shared: object, environment: str) -> object:
    if environment != environment_hash():
        raise RunError("a Dask worker has another version of rusmacro or of its numerical libraries")
    _, work, job = pickle.loads(task)
    return work(job, shared)
