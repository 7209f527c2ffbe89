"""A verb's market basis and monthly returns."""

from functools import partial

from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.codes import inputs as codes
from pensionlens.core.typed import parse_rate
from pensionlens.methods.curves.market import Market, Quotes
from pensionlens.methods.markets.returns import MonthlyReturns
from pensionlens.sources.cells.dates import parse_date
from pensionlens.sources.files.documents import Source
from pensionlens.sources.markets import curves, monthly_returns
from pensionlens.sources.markets.doubts import check_served_quotes


def load_quotes(run: Run, source: Source) -> Quotes:
    """Read a curve file. The result will warn of any doubtful day among those that were used."""
    quotes, found = curves.read_quotes(run.document(source, curves.FIELDS), run.reading)
    run.note(found)
    run.final_checks.append(partial(check_served_quotes, quotes))
    return quotes


def load_returns(run: Run) -> MonthlyReturns | None:
    """Read the user's market returns, or the download. No example has any."""
    source = run.options["markets"] if "markets" in run.options else run.download("markets")
    if source is None:
        return None
    returns, found = monthly_returns.read_returns(run.document(source, monthly_returns.FIELDS), run.reading)
    run.note(found)
    return returns


def load_market(run: Run) -> Market:
    """Load the market basis for a verb that cannot do without one."""
    if (market := load_optional_market(run)) is None:
        raise codes.NO_MARKET_BASIS()
    return market


def load_optional_market(run: Run) -> Market | None:
    rate, source, day = run.options.get("rate"), run.options.get("curve"), run.options.get("curve_date")
    if rate is not None and source is not None:
        raise codes.CURVE_AND_RATE()
    day = None if day is None else parse_date("--curve-date", day, run.reading.date_order)
    spread = parse_rate("--spread", run.options.get("spread") or 0, -0.10, 0.10)
    tax_rate = parse_rate("--tax-rate", run.options.get("tax_rate") or 0, 0, 0.7)
    if rate is not None:
        quotes = Quotes.flat(parse_rate("--rate", rate))
    elif (source := run.default_source("curve", "fed") if source is None else source) is not None:
        quotes = load_quotes(run, source)
    elif day or spread or tax_rate:
        option = "--curve-date" if day else "--spread" if spread else "--tax-rate"
        raise codes.NO_BASIS_TO_ADJUST(option=option)
    else:
        return None
    if day and quotes.days is None:
        run.note(findings.once(codes.UNDATED_CURVE, day=day))
    return Market(quotes, spread, tax_rate, day)
