"""A table's figures as cells of the plan table, kept only where the table's own arithmetic holds."""

from pensionlens.core.codes import annual_reports as codes
from pensionlens.sources.reports.found import Plan, Printed
from pensionlens.sources.reports.notes import balances
from pensionlens.sources.reports.notes.balances import ROUNDING, Balance, Entries
from pensionlens.sources.reports.pages.lines import Figure, printed_sum

_OUTFLOWS = ("benefit_payments", "admin_expenses")


def add_balance(plan: Plan, balance: Balance, scale: float) -> None:
    """Fill the cells that are still empty. `scale` turns the balance's figures into dollars."""
    cells, page, total = balance.cells, balance.net.page, balance.cells.get("total_liability")
    found: dict[str, Printed] = {}
    if total and "assets" in cells and not balance.adds_up:
        # A schedule of an employer's share may go on to the whole plan's position.
        if "proportion" not in cells and "assets" not in plan.cells:
            plan.findings.append(codes.COMPONENTS_CONFLICT(page=page))
    elif total and (balance.adds_up or abs(total.value - balance.net.value) <= ROUNDING):
        found = {n: _positive(cells[n].printed(scale)) for n in ("total_liability", "assets") if n in cells}
        for begin, end, changes, names in (
            ("liability_begin", "total_liability", balance.liability_changes, balances.LIABILITY_FLOWS),
            ("assets_begin", "assets", balance.asset_changes, balances.ASSET_FLOWS),
        ):
            if begin not in cells or end not in cells or not changes or begin in plan.cells:
                continue
            if (signed := _reconciled(cells[begin], cells[end], changes)) is None:
                unchecked = codes.CHANGES_UNCHECKED(page=page, of_assets=end == "assets", column=begin)
                plan.findings.append(unchecked)
                continue
            found[begin] = _positive(cells[begin].printed(scale))
            found = _flows(signed, (*names, "benefit_payments"), scale, complete=end == "assets") | found
    for name in ("payroll", "proportion", "funded_ratio", "discount_rate"):
        if name in cells and not cells[name].blank:
            found[name] = cells[name].printed(scale)
    if "funded_ratio" in found and not _ratio_fits(balance):
        plan.findings.append(codes.RATIO_CONFLICT(page=page, ratio=found.pop("funded_ratio").text))
    plan.cells = found | plan.cells


def _ratio_fits(balance: Balance) -> bool:
    ratio = balance.cells["funded_ratio"]
    if not balance.adds_up:
        return 0 <= ratio.value < 400
    total, assets = (abs(balance.cells[name].value) for name in ("total_liability", "assets"))
    return abs(ratio.value * total - 100 * assets) <= max(ratio.step, 0.1) * total + 100


def _positive(printed: Printed) -> Printed:
    """Brackets on assets mean only that they are subtracted."""
    return printed._replace(value=abs(printed.number))


def _reconciled(begin: Figure, end: Figure, changes: Entries) -> Entries | None:
    """Sign the changes so that they lead from the opening balance to the closing one, if they can."""
    paid_out = [(name, f._replace(value=-abs(f.value)) if name in _OUTFLOWS else f) for name, f in changes]
    turned = [(name, f._replace(value=-f.value)) for name, f in changes]
    for signed in (changes, paid_out, turned):
        gap = abs(end.value) - abs(begin.value) - sum(figure.value for _, figure in signed)
        if abs(gap) <= 2 * ROUNDING * end.step:
            return signed
    return None


def _flows(changes: Entries, names: tuple[str, ...], scale: float, complete: bool) -> dict[str, Printed]:
    """Rows of one kind are summed. With `complete`, the rest are `other_changes`."""
    grouped: dict[str, list[Figure]] = {}
    for name, figure in changes:
        if name in names or (complete and not figure.blank):
            grouped.setdefault(name if name in names else "other_changes", []).append(figure)
    found = {}
    for name, figures in grouped.items():
        total = printed_sum([figure for figure in figures if not figure.blank] or figures[:1], scale)
        found[name] = _positive(total) if name in _OUTFLOWS else total
    if "employer_contributions" in found:  # the printed rows account for the whole change
        absent = found["employer_contributions"]._replace(value=0.0, text="(no such row)")
        found = {"other_contributions": absent, "member_contributions": absent} | found
    return found
