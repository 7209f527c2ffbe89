"""Neither the product nor its dependencies connect to anything, and the test suite would notice."""

import ipaddress
import os
import socket
import subprocess
import sys

import pytest
from pytest_socket import SocketConnectBlockedError

from pensionlens.sources.reports.pages import ocr
from pensionlens.sources.reports.processes import start_python
from tests.conftest import absent

OCR_PROBE = """
import os, sys
from pensionlens.sources.reports.pages.ocr import offline_engine

class Watch:
    def find_spec(self, name, *rest):
        if name == "onnxruntime" and os.environ.get("ORT_DISABLE_TELEMETRY") != "1":
            os._exit(2)  # before any of it is loaded

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        os._exit(3)

sys.meta_path.insert(0, Watch())
sys.addaudithook(refuse)
engine = offline_engine()
print(*(os.path.isfile(engine.cfg[stage].model_path) for stage in ("Det", "Rec", "Cls")))
"""


def test_the_suite_allows_only_loopback_addresses(pytestconfig):
    hosts = set(pytestconfig.getoption("--allow-hosts").split(",")) - {"localhost"}
    assert hosts
    assert all(ipaddress.ip_network(host).is_loopback for host in hosts)


@pytest.mark.allow_hosts(["::1"])
@pytest.mark.filterwarnings("ignore:A test tried to use socket")
def test_a_connection_outside_the_allowed_addresses_fails():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        socket.socket() as client,
        pytest.raises(SocketConnectBlockedError),
    ):
        client.connect(server.getsockname())


def test_worker_processes_start_with_telemetry_off(monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY")
    with start_python(["-c", "import os; print(os.environ['ORT_DISABLE_TELEMETRY'])"]) as process:
        assert process.stdout.read().strip() == b"1"


def test_the_ocr_engine_turns_telemetry_off_before_the_import_and_uses_its_bundled_models():
    if not ocr.installed():
        absent("needs the ocr extra")
    environment = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    run = subprocess.run([sys.executable, "-c", OCR_PROBE], env=environment, capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()) == (0, ["True"] * 3)
