"""`stress` with other processes: a cluster on loopback, Ctrl-C, and a cache that cannot be written."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from importlib import import_module

import pandas as pd
import pytest

from pensionlens import stress
from tests.samples import refused

# The scheduler and the workers listen on 127.0.0.1 only, with no dashboard.
_SCHEDULER = """
import asyncio, distributed
async def main():
    options = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(port=0, **options) as s:
        print(s.address, flush=True)
        await s.finished()
asyncio.run(main())
"""
_WORKER = """
import asyncio, sys, distributed
async def main():
    options = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], nthreads=1, local_directory=sys.argv[2], **options) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""


@pytest.fixture
def start():
    """Starts Python on some code, and ends it after the test."""
    started = []

    def python(code, *arguments):
        words = [sys.executable, "-c", code, *map(str, arguments)]
        started.append(subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield python
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def many(sheet):
    return sheet(
        *({"plan": f"P{i}", "assets": 3e8 + 1e7 * i, "state": "IL" if i < 9 else "OH"} for i in range(40))
    )


def test_a_cluster_that_loses_a_worker_gives_the_local_result(start, many, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    same = {"paths": 20_000, "set": {"share_paid": 0.5}}
    local = {by: stress(many, by=by, **same).tables["years"] for by in ("plan", "state")}
    address = start(_SCHEDULER).stdout.readline().strip()
    assert address.startswith("tcp://127.0.0.1:")

    with monkeypatch.context() as patch:
        patch.setattr("pensionlens.api.inputs.cluster.WORKER_SECONDS", 0.5)
        with refused("no_workers", address=address):
            stress(many, scheduler=address, **same)

    workers = [start(_WORKER, address, tmp_path) for _ in range(2)]
    assert all(worker.stdout.readline().startswith("tcp://127.0.0.1:") for worker in workers)
    left_at_loss = []

    @contextmanager
    def losing_a_worker(label):
        def report(done, total):
            if done == 3 and not left_at_loss:
                workers[0].kill()
                left_at_loss.append(total - done)

        yield report

    monkeypatch.setattr(import_module("pensionlens.api.stress"), "progress_bar", losing_a_worker)
    for by, expected in local.items():
        remote = stress(many, by=by, scheduler=address, block_size=1, **same).tables["years"]
        pd.testing.assert_frame_equal(remote, expected, check_exact=True)
    assert left_at_loss == [37]
    assert workers[0].wait() != 0


def test_an_unreachable_scheduler_gives_a_message(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("pensionlens.api.inputs.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        outcome = cli("stress", "--example", "nation-2009", "--scheduler", address)
    assert outcome.status == 2
    assert (outcome.error.code, outcome.error.notice.values["address"]) == ("no_scheduler", address)


def test_a_missing_extra_says_how_to_install_it(sheet, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with refused("dask_missing", option="--scheduler"):
            stress(sheet(), scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")


def test_without_a_scheduler_dask_is_not_imported_and_no_socket_is_made(start):
    code = """
import json, sys
sockets = []
sys.addaudithook(lambda event, _: event in ("socket.bind", "socket.connect") and sockets.append(event))
import pensionlens
pensionlens.stress(example="nation-2009", paths=10)
print(json.dumps([sockets, sorted({"dask", "distributed"} & set(sys.modules))]))
"""
    assert json.loads(start(code).stdout.readline()) == [[], []]


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_run_and_leaves_no_file(start, many, tmp_path):
    code = """
import contextlib, importlib, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
report = lambda done, total: print(done, flush=True)
importlib.import_module("pensionlens.api.stress").progress_bar = lambda label: contextlib.nullcontext(report)
from pensionlens.__main__ import main
main()
"""
    many.to_csv(tmp_path / "plans.csv", index=False)
    size = ("--paths", 100_000, "--block-size", 1, "--threads", 1)
    running = start(code, "stress", tmp_path / "plans.csv", *size, "-o", tmp_path / "out.csv")
    assert running.stdout.readline() == "1\n"
    running.send_signal(signal.SIGINT)
    assert running.wait(timeout=60) == 130
    assert len(running.stdout.readlines()) < 20
    assert running.stderr.read() == "error: Interrupted.\n"
    assert [path.name for path in tmp_path.iterdir()] == ["plans.csv"]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_an_interrupt_at_any_moment_never_hangs_the_threads(start):
    code = """
import contextlib, dataclasses, signal, types
from pensionlens.analyses.stress import simulation
signal.signal(signal.SIGALRM, signal.default_int_handler)
simulation.run_task = lambda *arguments: 0
tasks = [dataclasses.make_dataclass("Task", ["paths"])(None)] * 100_000
for moment in range(1, 1000):
    finished = simulation.thread_runner(2)(tasks, types.SimpleNamespace(draws=int))
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(finished):
        next(finished)
        signal.setitimer(signal.ITIMER_REAL, moment * 1e-6)
        list(finished)
"""
    assert start(code).wait(timeout=60) == 0


@pytest.mark.parametrize("failing", ["ensure_cache_path", "save"])
def test_a_cache_that_cannot_be_written_does_not_stop_a_kernel(monkeypatch, failing):
    from numba.core import caching

    from pensionlens.fast.compiled import cached

    attempts = []

    def refuse(*arguments):
        attempts.append(failing)
        raise PermissionError("read-only file system")

    monkeypatch.setattr(
        caching.IndexDataCacheFile if failing == "save" else caching._CacheLocator, failing, refuse
    )

    def twice(x):
        return 2 * x

    assert cached()(twice)(21) == 42
    assert attempts
