"""The natural charts of each command other than `report`."""

from collections.abc import Callable

from pensionlens.core.result import Result
from pensionlens.output.charts.marks import Charts

BY_COMMAND: dict[str, Callable[[Result], Charts]] = {}
