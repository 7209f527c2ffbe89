"""Which spare column to propose for one that is missing: only one whose name and cells both fit."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from difflib import SequenceMatcher

import numpy as np

from pensionlens.core.states import state_code
from pensionlens.sources.cells.dates import is_date, is_year
from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.scales import says_percent
from pensionlens.sources.files.reading import hint, rename_key
from pensionlens.sources.tables.grid import Grid
from pensionlens.sources.tables.headers import header_key
from pensionlens.sources.tables.percentages import sample_figures

# Words that suggest a field, besides the last word of its name.
_SUGGESTIVE = {
    "plan": "name|system|fund|entity|city|government|employer",
    "assets": "asset|trust|position|market value",
    "total_liability": "liab|obligation",
    "discount_rate": "discount|assumed|interest",
    "fiscal_year": "fy|yr",
}
# Words that make a column something else, unless the field's own name has them.
_OTHER = re.compile(
    r"\b(net(?! (position|assets))|unfunded|actual|return|growth|change|gain|loss|income|expense|fee|deferred"
    r"|beginning|prior|previous|contribution|payroll|allocation|sale|capital|smoothed|inflation|trend|tax"
    r"|funded|funding|decrease|increase|per|share|type|class|manager|actuary|current liab|other|cola|muni"
    r"|salary|wage|mortality|turnover|crediting)"
)
_ASSUMED_RETURN = re.compile(r"(assumed|expected)\b.*\breturn|return assumption")
_TEXTS = ("plan", "name", "sponsor", "government", "sex")


def suggest_maps(table: Grid, missing: Sequence[str], amounts: Container[str]) -> list[str]:
    """Suggest the spare column that best fits each missing field. If one has no fit, suggest nothing."""
    keys = [rename_key(title) for title in table.header]
    repeats = Counter(keys)
    spare = [i for i in table.spare_positions() if 0 < len(table.header[i]) <= 200 and repeats[keys[i]] == 1]
    found = []
    for name in missing:
        scores = {i: score for i in spare if (score := _name_similarity(name, table.header[i]))}
        fitting = [i for i in scores if _cells_fit(table, i, name, name in amounts)]
        if not fitting:
            return []
        spare.remove(best := max(fitting, key=scores.__getitem__))
        found.append(hint("--map", table.header[best], name))
    return found


def _name_similarity(name: str, title: str) -> float:
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()))
    if name == "discount_rate":
        words = _ASSUMED_RETURN.sub("assumed", words)
    if any(other[0] not in name for other in _OTHER.finditer(words)):
        return 0.0
    ratio = SequenceMatcher(None, header_key(name), header_key(title)).ratio()
    last = name.rpartition("_")[2]
    suggestive = "|".join(filter(None, [_SUGGESTIVE.get(name), "" if name == "discount_rate" else last]))
    return ratio + 1 if re.search(rf"\b({suggestive})", words) else ratio if ratio >= 0.75 else 0.0


def _cells_fit(table: Grid, position: int, name: str, is_amount: bool) -> bool:
    texts = [text for text in table.texts(position)[:200] if text]

    def most(fits: Sequence[bool]) -> bool:
        return 2 * sum(fits) > len(texts)

    if name == "state":
        return most([bool(state_code(text)) for text in texts])
    if name in _TEXTS:
        return most([not looks_like_number(text) and not is_date(text) for text in texts])
    if name.endswith(("fiscal_year", "date")):
        return most([is_year(text) or is_date(text) for text in texts])
    figures = sample_figures(table.cells(position))
    values = figures.values
    if name == "discount_rate":
        values = np.where(figures.percent | (values < 0.25), values, values / 100)
        return most(((values >= 0.005) & (values <= 0.2)).tolist())
    if is_amount:
        share = says_percent(table.header[position]) or np.all(np.nan_to_num(values) < 2)
        return not share and most(((values >= 0) & ~figures.percent).tolist())
    return most([looks_like_number(text) or text[:1].isdigit() for text in texts])
