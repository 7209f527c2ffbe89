"""`fetch` and `--latest` against a real HTTP server on loopback."""

import contextlib
import io
import json
import os
import socket
import ssl
import subprocess
import sys
import threading
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import pensionlens
from pensionlens.sources.net import downloads, transfer
from tests.samples import codes, paragraphs, plans, refused, values_of


def zipped(text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("Factors.csv", text)
    return stream.getvalue()


GOOD = {
    "/markets": zipped("Made up\n\n,Mkt-RF,SMB,HML,RF\n202307,2.00,0,0,0.40\n"),
    "/ppd": b"ppd_id,PlanName,fy,fye,StateAbbrev,"
    b"ActLiabilities_GASB,MktAssets_net,InvestmentReturnAssumption_GASB\n"
    b"1,Ohio Made-Up ERS,2023,2023-06-30,OH,1000000,700000,0.07\n",
    "/fed": b"A made-up curve\n\nDate,SVENY01,SVENY10,SVENY30\n2023-06-30,4,4,4\n",
    "/census": b"Finances by State: 2022\n(Dollar amounts are in thousands.)\n"
    b"Description,Ohio,\n,State & local,State\n,government,government\n,amount,amount\n"
    b"General revenue from own sources,9000000,5000000\nTaxes,7000000,4000000\n",
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers.get("If-None-Match")))
        with contextlib.suppress(OSError):
            (self.server.script.pop(0) if self.server.script else Handler.serve)(self)

    def serve(self):
        if self.headers.get("If-None-Match") == '"v1"':
            self.reply(304)
        else:
            self.reply(200, GOOD[self.path], {"ETag": '"v1"'})

    def reply(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def replying(*arguments):
    return lambda handler: handler.reply(*arguments)


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.script, running.requests, running.over = [], [], threading.Event()
        running.cache = tmp_path / "cache"
        monkeypatch.setenv("PENSIONLENS_CACHE", str(running.cache))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setattr(transfer, "_FIRST_PAUSE", 0.01)
        for path in GOOD:
            monkeypatch.setenv(
                f"PENSIONLENS_{path[1:].upper()}_URL", f"http://127.0.0.1:{running.server_port}{path}"
            )
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.over.set()
        running.shutdown()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def age(folder, days):
    for path in folder.glob("*.json"):
        checked = (datetime.now(UTC) - timedelta(days=days, hours=1)).isoformat()
        path.write_text(json.dumps(json.loads(path.read_text()) | {"checked": checked}))


def test_a_second_fetch_is_conditional(server, cli):
    first = cli("fetch", "--format", "csv")
    assert first.frame()["status"].tolist() == ["downloaded"] * 4
    assert paragraphs(first.result, "next_step") == ["Add --latest to a command to use these."]
    assert pensionlens.fetch().tables["downloads"]["status"].tolist() == ["unchanged"] * 4
    assert [etag for _, etag in server.requests] == [None] * 4 + ['"v1"'] * 4


def test_latest_fetches_once_and_again_when_stale(server):
    row = pensionlens.restate(latest=True).tables["plans"].iloc[0]
    assert (row["total_liability"], row["own_revenue"]) == pytest.approx((1e9, 5e9 * 1.03))
    pensionlens.restate(latest=True)
    assert len(server.requests) == 3
    age(server.cache, days=2)
    pensionlens.restate(latest=True)
    assert server.requests[3:] == [("/fed", '"v1"')]


def test_latest_fetches_only_what_is_not_given(server):
    table = pensionlens.restate(plans({"measurement_date": "2023-06-30"}), latest=True).tables["plans"]
    assert table["plan"].tolist() == ["Lakeside"]
    assert "/ppd" not in dict(server.requests)


PPD = GOOD["/ppd"]
REDIRECTS = "exceeded maximum allowed redirects"
ERROR_REPLY = '{"status": "ERROR", "message": "bad variable"}'
FAILURES = {  # what the server does, the cause with its values, and the number of requests
    "404": (replying(404), "http_status", {"status": 404}, 1),
    "429": (replying(429, b"", {"Retry-After": 0}), "http_status", {"status": 429}, 3),
    "429 for an hour": (replying(429, b"", {"Retry-After": 3600}), "http_status", {"status": 429}, 1),
    "500": (replying(500), "http_status", {"status": 500}, 3),
    "stall": (lambda handler: handler.server.over.wait(30), "server_silent", {"timeout": 0.3}, 1),
    "cut off": (replying(200, PPD, {"Content-Length": len(PPD) + 99}), "reply_cut_off", {}, 3),
    "cut off, with no length": (replying(200, PPD[:-1], {"Content-Length": None}), "reply_cut_off", {}, 1),
    "redirect loop": (replying(302, b"", {"Location": "/ppd"}), "http_failure", {"cause": REDIRECTS}, 6),
    "web page": (
        replying(200, b"<!doctype html><p>Sign in</p>"),
        "reply_unreadable",
        {"code": "web_page"},
        1,
    ),
    "empty": (replying(200), "reply_empty", {}, 1),
    "header only": (replying(200, PPD.split(b"\n")[0]), "reply_unreadable", {"code": "no_rows"}, 1),
    "another table": (replying(200, GOOD["/fed"]), "reply_other_table", {}, 1),
    "error reply": (replying(200, f"[{ERROR_REPLY}]".encode()), "reply_error", {"status": ERROR_REPLY}, 1),
    "too large": (replying(200, b"", {"Content-Length": 10**9}), "over_limit", {"size": 1000}, 1),
}


@contextlib.contextmanager
def failing(code, /, kept=False, **values):
    """Expect one data set to fail, for the cause with this code and these values."""
    with refused("fetch_incomplete") as caught:
        yield
    (failure,) = caught.value.notice.values["failures"]
    cause = failure.values["cause"]
    assert (cause.kind.code, {name: cause.values[name] for name in values}) == (code, values)
    assert bool(failure.values["age"]) == kept
    assert str(cause) in str(caught.value)


@pytest.mark.parametrize("name", FAILURES)
def test_the_good_cache_survives(server, cli, name):
    behavior, code, values, requests = FAILURES[name]
    pensionlens.fetch("ppd")
    before, server.script = contents(server.cache), [behavior] * 10
    done = cli("fetch", "ppd", "--timeout", 0.3 if name == "stall" else 20)
    assert done.status == 2
    with failing(code, kept=True, **values):
        raise done.error
    assert len(server.requests) == 1 + requests
    assert contents(server.cache) == before


def test_a_passing_failure_and_a_redirect_end_well(server):
    server.script = [replying(503), replying(301, b"", {"Location": "/ppd"})]
    pensionlens.fetch("ppd")
    assert (server.cache / "ppd.csv").read_bytes() == PPD


def test_ppds_json_is_read(server):
    header, row = (line.split(",") for line in PPD.decode().splitlines())
    record = dict(zip(header, row, strict=True)) | {"NetPosition": None}
    server.script = [replying(200, json.dumps([{"status": "OK"}, record]).encode())]
    assert pensionlens.restate(latest=True, rate=0.03).tables["plans"]["assets"].tolist() == [7e8]


def test_one_failure_does_not_stop_the_others(server):
    server.script = [replying(404)]
    with failing("http_status", status=404):
        pensionlens.fetch()
    assert {"feds200628.csv", "census_finances.xlsx"} <= set(contents(server.cache))


def test_offline_the_cache_is_used_and_its_age_stated(server, monkeypatch):
    pensionlens.fetch()
    age(server.cache, days=40)
    with socket.socket() as reserved:  # bound and not listening, so it refuses
        reserved.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PENSIONLENS_PPD_URL", f"http://127.0.0.1:{reserved.getsockname()[1]}/")
        (stale,) = values_of(pensionlens.restate(latest=True), "cache_stale")
    assert (stale["age"].values["days"], stale["cause"].kind.code) == (40, "server_unreachable")


def test_without_revenue_the_debt_is_still_valued(server):
    server.script = [Handler.serve, Handler.serve, replying(404)]
    assert "no_revenue" in codes(pensionlens.restate(latest=True))


def test_a_damaged_cache_is_fetched_afresh(server):
    pensionlens.fetch("ppd")
    (server.cache / "ppd.csv").write_bytes(PPD[:20])
    assert len(pensionlens.check(latest=True).tables["excluded"]) == 0
    assert (server.cache / "ppd.csv").read_bytes() == PPD


def test_two_fetches_at_once_leave_one_whole_copy(server):
    both = threading.Barrier(2, timeout=120)
    bodies = [
        PPD + b"".join(b"%d,Plan %d,2023,,OH,%d,5,0.07\n" % (i, i, size) for i in range(2, 2000))
        for size in (8, 9)
    ]
    server.script = [lambda handler, body=body: (both.wait(), handler.reply(200, body)) for body in bodies]
    fetches = [
        subprocess.Popen([sys.executable, "-m", "pensionlens", "fetch", "ppd"], stdout=subprocess.DEVNULL)
        for _ in bodies
    ]
    assert [fetch.wait(120) for fetch in fetches] == [0, 0]
    assert sorted(contents(server.cache)) == ["ppd.csv", "ppd.csv.json"]
    assert (server.cache / "ppd.csv").read_bytes() in bodies


def on_loopback(server, monkeypatch, name, addresses):
    """A data set's own paths and queries, on the test's server."""
    local = tuple(f"http://127.0.0.1:{server.server_port}/{url.split('/', 3)[3]}" for url in addresses)
    monkeypatch.setitem(downloads.DATASETS, name, replace(downloads.DATASETS[name], addresses=local))
    monkeypatch.delenv(f"PENSIONLENS_{name.upper()}_URL")


def test_census_tries_later_years_first_and_never_goes_back(server, monkeypatch):
    on_loopback(server, monkeypatch, "census", downloads.census_addresses(date(2026, 3, 1)))
    table = GOOD["/census"].replace(b"2022", b"2023")
    server.script = [replying(404), replying(200, b"<html>Not found</html>"), replying(200, table)]
    assert [each["year"] for each in values_of(pensionlens.fetch("census"), "census_year")] == [2023]
    assert [path[-20:] for path, _ in server.requests] == [
        f"{y}/{y % 100}slsstab1.xlsx" for y in (2025, 2024, 2023)
    ]
    pensionlens.restate(plans(), latest=True, rate=0.03)
    assert len(server.requests) == 3
    server.script = [replying(404)] * 4
    with failing("http_status", kept=True, status=404):
        pensionlens.fetch("census")
    assert (len(server.requests), (server.cache / "census_finances.xlsx").read_bytes()) == (6, table)


@pytest.mark.parametrize("refusal", [replying(400), replying(200, b'[{"status": "ERROR"}]')])
def test_ppd_is_asked_again_without_undocumented_names(server, monkeypatch, refusal):
    on_loopback(server, monkeypatch, "ppd", downloads.DATASETS["ppd"].addresses)
    server.script = [refusal, replying(200, PPD)]
    assert "PayrollGrowthAssumption" in values_of(pensionlens.fetch("ppd"), "variables_refused")[0]["names"]
    assert "variables_refused" in codes(pensionlens.check(latest=True))
    assert ["PayrollGrowthAssumption" in path for path, _ in server.requests if path != "/fed"] == [
        True,
        False,
    ]
    server.script = [replying(200, PPD)]
    assert codes(pensionlens.fetch("ppd")) == set()


def test_an_offices_own_certificate_is_trusted_once_named(server, monkeypatch, tmp_path, program):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), *making.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv("PENSIONLENS_PPD_URL", f"https://127.0.0.1:{server.server_port}/ppd")
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    with failing("certificate_untrusted"):
        pensionlens.fetch("ppd")
    for path in (tmp_path / "absent.pem", key):
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        with failing("certificate_file", file=str(path), opened=path == key):
            pensionlens.fetch("ppd")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    pensionlens.fetch("ppd")
    assert (server.cache / "ppd.csv").read_bytes() == PPD


@pytest.mark.parametrize(("scheme", "code"), [("socks5", "socks_proxy"), ("socks4", "proxy_unusable")])
def test_a_proxy_that_cannot_be_used_gets_a_plain_message(server, monkeypatch, scheme, code):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{server.server_port}")
    with failing(code):
        pensionlens.fetch("ppd")


def test_latest_supplies_the_returns_for_a_later_date(server):
    result = pensionlens.restate(
        latest=True, rate="4%", as_of="today", set={"stock_weight": 1, "bond_weight": 0}
    )
    assets = 700e6 * 1.024 + (0.037 - 0.055) * 1000e6 / 12 * 1.024**0.5
    assert result.tables["plans"]["assets"].item() == pytest.approx(assets)


def test_returns_that_were_not_asked_for_do_not_fail_a_fetch(server, monkeypatch):
    monkeypatch.setenv("PENSIONLENS_MARKETS_URL", f"http://127.0.0.1:{server.server_port}/fed")
    result = pensionlens.fetch()
    assert list(result.tables["downloads"]["name"]) == ["ppd", "fed", "census"]
    assert "no_returns" in codes(result)
    with failing("reply_other_table"):
        pensionlens.fetch("markets")
