"""A stress test cut into tasks, which threads or a cluster may run in any order with the same result.

A group's plans are added in the order of the table, path by path, and only then described. So a task is
either some whole groups, or some of the paths of one large group.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from queue import Empty, SimpleQueue
from threading import Thread, local

import numpy as np

from pensionlens.core.arrays import Floats, Ints, Mask
from pensionlens.fast import records
from pensionlens.fast.records import COST, SUMMED, Records
from pensionlens.methods.funding.outlook import Outlook
from pensionlens.methods.funding.returns import Returns

BLOCK_SIZE = 8
_THREAD = local()


@dataclass(frozen=True)
class Task:
    """A task holds, for each of some groups, the records of its plans, their years and its thresholds."""

    groups: range
    plans: list[Records]
    years: list[Records]
    watch: Records
    ranks: Ints
    paths: slice | None = None  # given when the task is part of one group


Finished = Generator[tuple[Task, Floats], None, None]
Runner = Callable[[Sequence[Task], Returns], Finished]
Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class Statistics:
    """`values` is groups by years by the columns of `records.py`, with order statistics at `ranks`."""

    values: Floats
    ranks: Ints
    paths: int


def simulate_groups(
    outlook: Outlook,
    members: Sequence[Ints],
    watch: Records,
    returns: Returns,
    loadings: Floats | None,
    runner: Runner,
    block_size: int = BLOCK_SIZE,
    progress: Progress | None = None,
    percentiles: bool = True,
) -> Statistics:
    """Simulate each group, whose plans are the rows `members` of `outlook` and of `loadings`."""
    ranks = np.unique(records.percentile_ranks(returns.paths))[: None if percentiles else 0]
    values = np.zeros((len(members), outlook.horizon, COST + 2 * len(ranks)))
    plans = records.plan_records(outlook, drawn=loadings is not None)
    years, tasks = records.year_records(outlook, loadings), list[Task]()
    for groups in _batches([len(rows) for rows in members], block_size):
        at = slice(groups.start, groups.stop)
        own = members[at]
        task = Task(groups, [plans[r] for r in own], [years[r] for r in own], watch[at], ranks)
        tasks += _split_paths(task, returns.paths, block_size)
    partial: dict[int, tuple[Floats, int]] = {}
    with closing(runner(tasks, returns)) as finished:
        for done, (task, outcome) in enumerate(finished, start=1):
            group = task.groups.start
            if task.paths is None:
                values[group : task.groups.stop] = outcome
            else:
                sums, filled = partial.pop(group, None) or (np.empty((*outcome.shape[:2], returns.paths)), 0)
                sums[..., task.paths] = outcome
                if (filled := filled + outcome.shape[2]) < returns.paths:
                    partial[group] = sums, filled
                else:
                    _summarize(sums, watch[group], ranks, values[group])
            if progress:
                progress(done, len(tasks))
    return Statistics(values, ranks, returns.paths)


def run_task(task: Task, draws: Floats, stop: Mask | None = None) -> Floats:
    """Compute the statistics of the task's groups or, for part of a group, its summed outcomes."""
    from pensionlens.fast.stress import aligned, simulate, workspace

    stop = np.zeros(1, dtype=np.bool_) if stop is None else stop
    # Arrays that crossed a network may be read-only, for which Numba would compile all over again.
    draws = np.require(draws[:, task.paths or slice(None)], requirements=["C", "W"])
    watch, ranks = task.watch.copy(), task.ranks.copy()
    span, paths = draws.shape
    values = np.zeros((len(task.groups), span, COST + 2 * len(ranks)))
    state, ranked = workspace(span), 2 if len(ranks) else 0  # assets and cost
    for i, (plans, years) in enumerate(zip(task.plans, task.years, strict=True)):
        summing = len(plans) > 1
        outcomes = aligned(span, SUMMED, paths) if summing else _reused_buffer(span, ranked, paths)
        for plan, its_years in zip(plans.copy(), years.copy(), strict=True):
            simulate(plan, its_years, draws, watch[i], values[i], outcomes, summing, *state, stop)
        if task.paths is not None:
            return outcomes
        if not stop[0]:
            _summarize(outcomes, watch[i], ranks, values[i])
    return values


def _reused_buffer(*shape: int) -> Floats:
    """Reuse this thread's array for a lone plan's outcomes, since fresh memory is slow."""
    from pensionlens.fast.stress import aligned

    buffer: Floats | None = getattr(_THREAD, "buffer", None)
    if buffer is None or buffer.shape != shape:
        buffer = _THREAD.buffer = aligned(*shape)
    return buffer


def thread_runner(threads: int) -> Runner:
    """Make a runner for this process. Few tasks are started ahead, so that their results never pile up."""

    def run(tasks: Sequence[Task], returns: Returns) -> Finished:
        from pensionlens.fast.ranks import order_statistics

        draws, stop = returns.draws(), np.zeros(1, dtype=np.bool_)
        # Compile here, where Ctrl-C is heard, and not in a thread that would have to be waited for.
        run_task(replace(tasks[0], paths=slice(0, 1)), draws, np.ones(1, dtype=np.bool_))
        order_statistics(np.zeros(1), np.zeros(1, dtype=np.int64))
        with closing(_Workers(min(threads, len(tasks)), draws, stop)) as workers:
            for task in tasks[: 2 * threads]:
                workers.todo.put(task)
            for following in range(2 * threads, 2 * threads + len(tasks)):
                yield workers.next_finished()
                if following < len(tasks):
                    workers.todo.put(tasks[following])

    return run


class _Workers:
    """These threads are fed by simple queues, since Ctrl-C can leave a lock of `concurrent.futures` held."""

    def __init__(self, count: int, draws: Floats, stop: Mask) -> None:
        self.todo: SimpleQueue[Task | None] = SimpleQueue()
        self._done: SimpleQueue[tuple[Task, Floats] | Exception] = SimpleQueue()
        self._stop = stop
        self._threads = [Thread(target=self._work, args=(draws,), daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def next_finished(self) -> tuple[Task, Floats]:
        while True:
            with suppress(Empty):  # on Windows, only a timed wait hears Ctrl-C
                outcome = self._done.get(timeout=0.2)
                if isinstance(outcome, Exception):
                    raise outcome
                return outcome

    def close(self) -> None:
        self._stop[0] = True
        for _ in self._threads:
            self.todo.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self, draws: Floats) -> None:
        while (task := self.todo.get()) is not None:
            try:
                self._done.put((task, run_task(task, draws, self._stop)))
            except Exception as error:
                self._done.put(error)


def bytes_needed(outlook: Outlook, paths: int, threads: int, summing: bool) -> int:
    """Estimate a run's memory, which holds the returns and each thread's outcomes for every path."""
    span = outlook.horizon
    each_thread = 2 + (2 + summing * SUMMED) * span
    return 8 * paths * (span + min(threads, len(outlook)) * each_thread)


def _summarize(outcomes: Floats, watch: Records, ranks: Ints, values: Floats) -> None:
    """Rank assets and cost, and count a group's events. A lone plan's were counted as it ran."""
    from pensionlens.fast.ranks import order_statistics
    from pensionlens.fast.stress import describe, workspace

    if outcomes.shape[1] == SUMMED:
        describe(outcomes, watch, values, *workspace(len(outcomes)))
    if len(ranks):
        values[:, COST:] = order_statistics(outcomes[:, :2], ranks)[:, ::-1].reshape(len(values), -1)


def _split_paths(task: Task, paths: int, block_size: int) -> list[Task]:
    """Cut a large group's task into parts, each about as much work as `block_size` plans on all paths."""
    parts = min(paths, -(-len(task.plans[0]) // block_size))
    edges = [paths * part // parts for part in range(parts + 1)]
    return [task] if parts == 1 else [replace(task, paths=slice(*ends)) for ends in pairwise(edges)]


def _batches(sizes: Sequence[int], most: int) -> Iterator[range]:
    """Yield runs of groups that have at most `most` plans together, or are one group."""
    start = held = 0
    for group, size in enumerate(sizes):
        if held and held + size > most:
            yield range(start, group)
            start, held = group, 0
        held += size
    yield range(start, len(sizes))
