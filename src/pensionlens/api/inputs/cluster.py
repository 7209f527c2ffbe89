"""Stress tests and the reading of reports on Dask, which is imported only here and only when asked for."""

import logging
import re
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any
from uuid import uuid4

from pensionlens.analyses.stress.simulation import Finished, Runner, Task, run_task
from pensionlens.core.codes import stress as codes
from pensionlens.core.errors import InputError
from pensionlens.methods.funding.returns import Returns
from pensionlens.sources.reports.found import Report
from pensionlens.sources.reports.processes import Loader, Reading, read_alone

CONNECT_SECONDS = 4
WORKER_SECONDS = 10.0
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>\d{1,5})")


@contextmanager
def on_cluster(address: str) -> Iterator[Runner]:
    with _connect(address) as client:
        yield lambda tasks, returns: _run_tasks(client, address, tasks, returns)


def read_on_cluster(address: str, loaders: Sequence[Loader], all_years: bool, seconds: float) -> Reading:
    """Each file's bytes are sent when its turn is near, so the workers need no shared folder."""

    def submit(i: int, load: Loader) -> Any:
        key = f"report-{run}-{i}"
        try:
            return client.submit(read_alone, load(), all_years, seconds, key=key)
        except InputError as error:
            return client.submit(Report.failed, error, key=key)

    run = uuid4().hex
    with _connect(address) as client:
        futures = ((submit(i, load), i) for i, load in enumerate(loaders))
        yield from _collect(client, address, futures, lambda: 2 + 2 * sum(client.nthreads().values()))


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    """Connect at once, so that a wrong address is known before any work."""
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match["port"]) < 65536:
        raise codes.NOT_AN_ADDRESS(address=address)
    try:
        import distributed
    except ImportError:
        raise codes.DASK_MISSING() from None
    with _silence_dask():
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:  # a refusal, a time-out, or a reply from some other kind of server
            raise codes.NO_SCHEDULER(address=address, cause=str(error) or type(error).__name__) from None
        try:
            yield client
        finally:
            client.close(timeout=CONNECT_SECONDS)  # type: ignore[no-untyped-call]


def _run_tasks(client: Any, address: str, tasks: Sequence[Task], returns: Returns) -> Finished:
    """The returns are a task too, so that they are drawn again if the worker that holds them is lost."""

    def submit() -> Iterator[tuple[Any, Task]]:
        run = uuid4().hex
        draws = client.submit(type(returns).draws, returns, key=f"returns-{run}")
        for i, task in enumerate(tasks):
            yield client.submit(run_task, task, draws, key=f"stress-{run}-{i}", priority=-i), task

    return _collect(client, address, submit(), lambda: len(tasks))


def _collect(
    client: Any, address: str, futures: Iterator[tuple[Any, Any]], most: Callable[[], int]
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each future's tag and outcome, with no more than `most` under way at once."""
    import distributed

    try:
        pending: dict[Any, Any] = {}
        last_seen = time.monotonic()
        while pending := pending | dict(islice(futures, max(0, most() - len(pending)))):
            try:
                with client.as_current():
                    done = distributed.wait(list(pending), timeout=1, return_when="FIRST_COMPLETED").done  # type: ignore[no-untyped-call]
                for future in done:
                    outcome = future.result(timeout=WORKER_SECONDS)
                    yield pending.pop(future), outcome
                    future.release()
            except TimeoutError:
                if client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > WORKER_SECONDS:
                    raise codes.NO_WORKERS(address=address, seconds=WORKER_SECONDS) from None
    except InputError:
        raise
    except Exception as error:
        raise codes.CLUSTER_FAILED(address=address, kind=type(error).__name__, cause=str(error)) from error


@contextmanager
def _silence_dask() -> Iterator[None]:
    """Dask logs tracebacks for failures that are reported here, and calls a user's paths a large graph."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logger.setLevel(level)
