"""Writes a result as one HTML file that needs nothing else: its styles, scripts and data are inside it."""

import functools
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pensionlens.core.errors import InputError
from pensionlens.core.result import Result
from pensionlens.core.whole_file import write_whole
from pensionlens.output.charts import charts_of
from pensionlens.output.page import brief, report, tables
from pensionlens.output.page.templates import render
from pensionlens.output.text import split_summary


def page_html(result: Result) -> str:
    charts = charts_of(result)
    data: dict[str, Any] = {"charts": {name: vars(chart) for name, chart in charts.items()}}
    shared = {"result": result, "charts": charts, "vega": vega_script() if charts else ""}
    if result.provenance.command == "brief":
        return render("brief.html", **shared, data=data, **brief.context(result))
    if result.provenance.command == "report":
        data |= report.data(result)
        return render("report.html", **shared, data=data, **report.context(result, charts))
    answer, rest = split_summary(result)
    return render("command.html", **shared, data=data, sentences=answer + rest, **tables.page_context(result))


def notebook_html(result: Result) -> str:
    """Show the summary and the head of the main table without scripts, so that any notebook viewer can."""
    return render("notebook.html", result=result, **tables.notebook_context(result))


@functools.cache
def vega_script() -> str:
    """Bundling takes most of a second, so the script is kept beside the bytecode if it can be."""
    kept = Path(__file__).parent / "__pycache__" / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeError):
        return kept.read_bytes().decode()
    import vl_convert

    script = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;").replace("</script", r"<\/script")
    with suppress(InputError, OSError):
        kept.parent.mkdir(exist_ok=True)
        write_whole(kept, [script.encode()])
    return script
