"""The names and the year of each row of a user's table, as people lay them out in a spreadsheet."""

import re

import numpy as np
import pandas as pd

from pensionlens.core.arrays import Floats, Texts
from pensionlens.core.codes import joining as codes
from pensionlens.core.errors import listed
from pensionlens.identity.names import name_key
from pensionlens.sources.cells import dates
from pensionlens.sources.cells.footnotes import strip_footnote_marks
from pensionlens.sources.cells.text import Parsed
from pensionlens.sources.files.reading import IGNORE, hint
from pensionlens.sources.tables.headers import header_key
from pensionlens.sources.tables.table import Table

_PLACE = re.compile(
    r"(nameof)?(local|participating|reporting)?((city|county|town(ship)?|village|borough|parish|(school)?district"
    r"|government|govt?|unit|employer|entity|jurisdiction|agency|locality|municipality|authority|issuer"
    r"|community|place|organization)(or|of)?){1,2}(name)?"
)
_YEAR_END = re.compile(r"fye|(fiscal)?yearend(ed|ing)?")
_NEXT_YEAR = 1.5  # the most that a liability is believed to be of the year before's


def read_periods(table: Table) -> dict[str, Parsed[np.float64] | Parsed[np.datetime64]]:
    """Read `fiscal_year` and `measurement_date`. "FYE" is as often a year as a date, so its cells decide."""
    years, days = table.years("fiscal_year", two_digits=True), table.dates("measurement_date")
    if "fiscal_year" in table:
        return {"fiscal_year": years, "measurement_date": days}
    dated = table.texts("measurement_date")
    if any(map(dates.is_year, set(dated))):
        years = table.years("measurement_date")
        days = Parsed(np.where(np.isnan(years.values), np.datetime64("NaT"), days.values), {})
    else:
        for i in table.spare_positions():
            if _YEAR_END.fullmatch(header_key(table.header[i])) and any(map(dates.is_year, table.texts(i))):
                years = table.years(i)
    return {"fiscal_year": years, "measurement_date": days}


def complete_names(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Complete the names, so that they are the same in all years of a plan and tell it from every other."""
    if "plan" not in table:
        return rows
    years = rows["fiscal_year"].to_numpy(dtype=np.float64, na_value=np.nan)
    plan, sponsor = (
        _strip_footnotes(table, name, rows[name].to_numpy(object), years) for name in ("plan", "sponsor")
    )
    if (plan == "").any():
        plan = _carry_names_down(table, plan, years, rows["total_liability"].to_numpy(np.float64))
    if (plan == "").any():
        plan = _name_after_sponsors(table, plan, sponsor)
    sponsor = _carry_sponsors_down(table, sponsor, plan, years)
    return rows.assign(plan=plan, sponsor=_add_places(table, rows.assign(plan=plan, sponsor=sponsor)))


def _strip_footnotes(table: Table, column: str, names: Texts, years: Floats) -> Texts:
    """'Police (a)' loses its mark only if the bare name or a note (a) is there too: it may be a tier."""
    every = set(names)
    bare = {}
    for name in every:
        if (short := strip_footnote_marks(name)) != name:
            noted = any(note.startswith(name.removeprefix(short).strip()) for note in table.notes)
            bare[name] = short if noted or short in every else strip_footnote_marks(name, brackets=False)
    if not bare:
        return names
    rows = pd.DataFrame({"typed": names, "bare": [bare.get(name, name) for name in names], "year": years})
    # A mark that alone tells two rows of one year apart is part of the name.
    spellings = rows.groupby(["bare", "year"], dropna=False)["typed"].transform("nunique")
    apart = rows["bare"].isin(rows["bare"][spellings > 1]).to_numpy() & (column == "plan")
    read = np.where(apart, names, rows["bare"].to_numpy(object))
    if marked := list(dict.fromkeys(names[read != names])):
        table.add_finding(codes.FOOTNOTE, names=listed(marked, 3), column=column)
    return read


def _carry_names_down(table: Table, plan: Texts, years: Floats, liability: Floats) -> Texts:
    """Fill in names that are typed once over a run of years, as a merged cell leaves them in a CSV file."""
    typed = plan[plan != ""]
    if len(set(typed)) < len(typed):
        return plan
    read = plan.copy()
    for i in np.flatnonzero(plan[1:] == "") + 1:
        step = years[i] - years[i - 1]
        onward = plan[i - 1] != "" or (i > 1 and step == years[i - 1] - years[i - 2])
        if (
            abs(step) == 1
            and onward
            and liability[i] / _NEXT_YEAR < liability[i - 1] < liability[i] * _NEXT_YEAR
        ):
            read[i] = read[i - 1]
    if filled := table.row_numbers[read != plan].tolist():
        table.add_finding(codes.NAME_CARRIED, rows=filled)
    return read


def _carry_sponsors_down(table: Table, places: Texts, plan: Texts, years: "Floats | pd.Series[int]") -> Texts:
    """Fill in governments that are typed once over their plans, if the plans would otherwise clash."""
    typed = places[places != ""]
    if not 1 < len(set(typed)) == len(typed) < len(places) or places[0] == "":
        return places
    if not pd.DataFrame({"plan": plan, "year": years})[places == ""].duplicated().any():
        return places
    table.add_finding(codes.SPONSOR_CARRIED)
    return np.asarray(typed[np.cumsum(places != "") - 1])


def _name_after_sponsors(table: Table, plan: Texts, sponsor: Texts) -> Texts:
    """A list of governments often names a plan only where a government has several."""
    sole = (plan == "") & (sponsor != "") & ~pd.Series(sponsor).isin(set(sponsor[plan != ""])).to_numpy()
    if not sole.any() or len(set(sponsor)) < 2:
        return plan
    table.add_finding(codes.NAME_FROM_SPONSOR)
    return np.where(sole, sponsor, plan)


def _add_places(table: Table, rows: pd.DataFrame) -> Texts:
    """Complete the sponsors from a column such as City if that alone tells plans of one name apart."""
    sponsor: Texts = rows["sponsor"].to_numpy(object)
    spare = [i for i in table.spare_positions() if _PLACE.fullmatch(header_key(table.header[i]))]
    for position in sorted(spare, key=lambda i: -len(set(table.texts(i)))):
        places, title = table.texts(position), table.header[position]
        places = _carry_sponsors_down(table, places, rows["plan"].to_numpy(object), rows["fiscal_year"])
        keys = pd.Series([name_key(strip_footnote_marks(place)) or None for place in places], rows.index)
        same_name = [rows["plan"].map(name_key), rows["state"], rows["kind"], sponsor]
        shared = (keys.groupby(same_name).transform("nunique") > 1).to_numpy()
        if not shared.any():
            continue
        if (sponsor == "").all():
            sponsor = np.array([strip_footnote_marks(place) for place in places], dtype=object)
        else:
            sponsor = np.where(shared, sponsor + " (" + places + ")", sponsor)
        table.add_finding(codes.PLACE_COLUMN, title=title, hint=hint("--map", title, IGNORE))
    return sponsor
