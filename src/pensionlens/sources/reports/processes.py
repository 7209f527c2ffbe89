"""Reports read in other processes, so that one which hangs or crashes PDFium costs only itself.

`multiprocessing` would import the user's script again in each process, and its pools cannot end one task.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import Any

from pensionlens.core.codes import annual_reports as codes
from pensionlens.core.errors import InputError
from pensionlens.sources.reports.found import Report

SECONDS = 120.0  # for a file, and again for each scanned page
WORKER = ("-P", "-m", "pensionlens.sources.reports.worker")
_MOST_PROCESSES = 4  # which stay under 500 MB together

Loader = Callable[[], bytes]
Reading = Generator[tuple[int, Report], None, None]


class Process:
    """A reading process, which is started on first use and again after a failure."""

    def __init__(self) -> None:
        self._running: subprocess.Popen[bytes] | None = None
        self._closed = False

    def read(self, data: bytes, all_years: bool, seconds: float) -> Report:
        running = self._running or start_python(WORKER, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self._running = running
        assert running.stdin
        assert running.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            running.kill()

        request: tuple[bytes, bool] | None = data, all_years
        while not self._closed:
            timer = threading.Timer(seconds, give_up)
            timer.start()
            try:
                if request:
                    pickle.dump(request, running.stdin)
                    running.stdin.flush()
                report: Report | None = pickle.load(running.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                break
            finally:
                timer.cancel()
            if report and not late.is_set():
                return report
            request = None
        self._stop()
        return Report.failed(codes.TIMED_OUT(seconds=seconds) if late.is_set() else codes.READER_CRASHED())

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _stop(self) -> None:
        running, self._running = self._running, None
        if running:
            running.kill()
            with suppress(OSError), running:  # closes its pipes, and waits
                pass


def start_python(words: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a Python that finds the packages that this one found, wherever a script had to look."""
    path = os.pathsep.join(filter(None, map(str, sys.path)))
    return subprocess.Popen(
        [sys.executable, *words],
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path, "ORT_DISABLE_TELEMETRY": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )


def read_alone(data: bytes, all_years: bool, seconds: float) -> Report:
    """Read one report in a process of its own. This is the task that a cluster's worker runs."""
    with closing(Process()) as process:
        return process.read(data, all_years, seconds)


def processes_for(files: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(files, cores, _MOST_PROCESSES)


def read_here(loaders: Sequence[Loader], all_years: bool, seconds: float) -> Reading:
    """Yield each report with its position as it is finished. A file is loaded only when its turn comes."""
    processes = [Process() for _ in range(processes_for(len(loaders)))]
    idle: SimpleQueue[Process] = SimpleQueue()
    for process in processes:
        idle.put(process)

    def read(load: Loader) -> Report:
        process = idle.get()
        try:
            return process.read(load(), all_years, seconds)
        except InputError as error:
            return Report.failed(error)
        finally:
            idle.put(process)

    pool = ThreadPoolExecutor(len(processes))
    try:
        positions = {pool.submit(read, load): i for i, load in enumerate(loaders)}
        for future in as_completed(positions):
            yield positions[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.close()
