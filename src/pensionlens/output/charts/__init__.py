"""The charts of a result, as Vega-Lite specifications.

They are plain dictionaries, which Altair loads as they stand: building and validating Altair objects would
take longer than the valuation. Users' text is only ever data in them, never a field name or an expression.
"""

from pensionlens.core.result import Result
from pensionlens.output.charts.brief import brief_charts
from pensionlens.output.charts.commands import BY_COMMAND
from pensionlens.output.charts.marks import Chart
from pensionlens.output.charts.report import report_charts


def charts_of(result: Result) -> dict[str, Chart]:
    """Draw each chart that has data, by name, the main one first."""
    draw = {"report": report_charts, "brief": brief_charts, **BY_COMMAND}.get(result.provenance.command)
    return {name: chart for name, chart in draw(result) if chart.has_data} if draw else {}
