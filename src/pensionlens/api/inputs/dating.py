"""`--as-of` and `--markets`, for every verb that takes them."""

from datetime import date

from pensionlens.analyses.restating.assumptions import EstimateAssumptions
from pensionlens.analyses.rolling.forward import roll_plans_forward
from pensionlens.analyses.rolling.markets import AsOf, last_day, require_covered
from pensionlens.analyses.rolling.projecting import with_current_flows
from pensionlens.api.inputs.market import load_returns
from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import rolling as codes
from pensionlens.core.errors import refuse_unused
from pensionlens.methods.curves.market import Market
from pensionlens.plans import selection
from pensionlens.plans.shares import count_shares_once
from pensionlens.plans.table import PlanTable
from pensionlens.sources.cells.dates import parse_date


def read_as_of(run: Run, market: Market | None, assumed: EstimateAssumptions) -> AsOf | None:
    """Read the date. `today` is the last date that the returns and the curve reach, if that is earlier."""
    typed = run.options.get("as_of")
    if typed is None:
        refuse_unused({"markets": run.options.get("markets")}, codes.NEEDS_AS_OF())
        return None
    is_today = str(typed).strip().lower() in ("today", "now")
    day = date.today() if is_today else parse_date("--as-of", typed, run.reading.date_order)
    returns = load_returns(run)
    if returns is None:
        raise codes.RETURNS_NEEDED()
    quotes = market.quotes if market else None
    last, why = last_day(returns, quotes)
    if is_today and last < day:
        run.note(findings.once(codes.AS_OF_EARLIER, last=last, why=why))
    as_of = AsOf(min(day, last) if is_today else day, returns, quotes, assumed, is_today and last < day)
    require_covered(as_of, market)
    return as_of


def opening_rows(history: PlanTable, run: Run, as_of: AsOf | None) -> PlanTable:
    """Choose the rows that a projection starts from. `history` has every year, and whole plans as given."""
    if as_of is None and "year" not in run.options:
        history = selection.select_latest_years(history)
    return with_current_flows(count_shares_once(roll_to_date(history, as_of)))


def roll_to_date(table: PlanTable, as_of: AsOf | None) -> PlanTable:
    return table if as_of is None else roll_plans_forward(table, as_of).table
