"""The app once warm: a moved control against the same `brief` command, and memory over long use."""

import shlex
import shutil
import statistics
import time
import zipfile

import httpx
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.harness import PENSIONLENS, Figure, seconds, shared_file
from scripts.report_picture import QUIET_CHROMIUM
from scripts.running_app import running_app

DRAWN = """old => document.querySelector("#baseline dd").textContent !== old
    && [...document.querySelectorAll("figure .chart")].every(chart => chart.querySelector("svg"))"""


def measure(folder):
    report = shared_file("reports/homewood_2017.pdf")
    if not (chromium := shutil.which("chromium")):
        raise FileNotFoundError("needs chromium on the PATH")
    with running_app(folder) as (process, address), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET_CHROMIUM).new_page()
        page.set_default_timeout(120_000)
        page.goto(address)
        page.set_input_files("#files", report)
        page.get_by_role("link", name="Explore the brief").first.click()
        page.get_by_label("Market rate").fill("3%")
        with page.expect_download() as download:
            page.get_by_role("link", name="Everything").click()
        zipfile.ZipFile(download.value.path()).extractall(folder)
        words = shlex.split(page.locator("#command").text_content())[1:]
        command = [*PENSIONLENS, *(folder / word if "." in word else word for word in words)]
        ratios = [redraw(page, ("1", "")[i % 2]) / seconds(command) for i in range(7)]
        yield Figure(
            "A moved control, until its charts are drawn / the same brief",
            statistics.median(ratios),
            0.2,
            why="A moved control runs the whole brief again. The profile is flat: most is pandas' cost "
            "for each call.",
        )

        server, client = psutil.Process(process.pid), httpx.Client(trust_env=False, timeout=120)
        levels = []
        for upload in range(22):
            work = started(client, address, report)
            for change in range(10):
                choices = {"rate": f"{2 + upload / 10 + change / 100:.2f}%"}
                assert "brief" in client.post(work.join("brief"), json=choices).json()
            levels.append(server.memory_info().rss)
        yield Figure(
            "Memory after 200 more changes and 20 more uploads / before", levels[-1] / levels[1], 1.1
        )
        yield Figure("That memory", levels[-1] / 1e6, unit="MB")


def redraw(page, ratio):
    old, start = page.locator("#baseline dd").first.text_content(), time.perf_counter()
    page.select_option("#abo_ratio", ratio)
    page.wait_for_function(DRAWN, arg=old)
    return time.perf_counter() - start


def started(client, address, report):
    work = httpx.URL(address).join(client.post(f"{address}work").json()["address"])
    client.put(work.join("upload"), params={"name": report.name}, content=report.read_bytes())
    client.post(work.join("step"), params={"how": "uploads"})
    while client.get(work.join("step")).json().get("running"):
        pass
    return work
