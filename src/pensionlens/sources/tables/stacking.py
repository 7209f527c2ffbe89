"""A header typed over several rows: groups above their parts, codes under labels, and a row of units."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

from pensionlens.sources.cells.numbers import looks_like_number
from pensionlens.sources.cells.scales import only_units, says_percent
from pensionlens.sources.cells.text import is_blank

Match = Callable[[str], tuple[str, int] | None]

_NO_NAME = re.compile(
    r"(?i)units?:?|[(\[]?(in )?(\$|usd|dollars|%|percent|pct|fraction|years|[a-z]|[a-z] ?[-+/] ?[a-z]|)[)\]]?"
    r"|\(?[mdy]+[-/.][mdy]+[-/.][mdy]+\)?|\(\d\)|\([\d.]+ ?%\)"
)
_A_SHARE = re.compile(
    r"(?i)[(\[]?(in |as an? )?(%|per ?cent(age)?|pct\.?|ratio|fraction)( of .*| funded)?[)\]]?"
)
_SHARE_OF = re.compile(r"(?i)(%|percent(age)?|pct\.?) of ")
_AMOUNT = re.compile(r"(?i)amount|total|\$")
_MOST_ROWS = 3


def whole_header(head: list[list[str]], top: int, match: Match) -> tuple[list[str], int, int]:
    """Stack rows around `top` to name the most fields. Return the header, its first row and the next."""

    def merit(header: list[str]) -> tuple[int, int]:
        named = [(found[0], title) for title in header if (found := match(title))]
        return len({name for name, _ in named}), sum(says_percent(title) for _, title in named)

    header, start, end = head[top], top, top + 1
    if end < len(head) and _repeats_header(header, head[end], match):
        return header, start, end + 1
    best = merit(header)
    for height in range(2, _MOST_ROWS + 1):
        for first in range(max(top + 1 - height, 0), min(top, len(head) - height) + 1):
            rows = head[first : first + height]
            if all(map(_has_only_words, rows[1:])) and any(rows[0]) and not _is_units(rows[-1]):
                stacked = _stack_rows(rows, head[first + height :], match)
                just_below = (first, height, end) == (top, 2, top + 1)
                qualified = just_below and _changes_meaning(rows, stacked, match)
                if (score := merit(stacked)) > best or qualified:
                    best, header, start, end = score, stacked, first, first + height
    if end < len(head) and _is_units(head[end]):
        header, end = _with_units(header, head[end], match), end + 1
    return header, start, end


def _changes_meaning(rows: list[list[str]], stacked: list[str], match: Match) -> bool:
    """Tell whether the lower row makes a column something else, as 'Actuarial value' under 'Assets'."""
    for above, below, both in zip(*rows, stacked, strict=False):
        alone, together = match(above), match(both)
        renamed = alone and together and both != below and together[0] != alone[0]
        if alone and below and (renamed or _A_SHARE.fullmatch(below)):
            return True
    return False


def _has_only_words(row: list[str]) -> bool:
    """Tell whether a row has no figure, except the rates that head a sensitivity table, as (6.25%)."""
    return any(row) and not any(looks_like_number(t) and not re.fullmatch(r"\(.*%\)|[-+]1%", t) for t in row)


def _repeats_header(header: list[str], below: list[str], match: Match) -> bool:
    """Tell whether the next row names the same columns again, as TPL under Total pension liability."""
    if not _has_only_words(below):
        return False
    pairs = [(match(one), match(two)) for one, two in zip(header, below, strict=False) if one != two]
    return sum(bool(one and two and one[0] == two[0] and two[1] < 3) for one, two in pairs) > 1


def _is_units(row: list[str]) -> bool:
    tests = only_units, is_blank, _NO_NAME.fullmatch, _A_SHARE.fullmatch
    return any(row[1:]) and all(any(test(text) for test in tests) for text in row)


def _with_units(header: list[str], below: list[str], match: Match) -> list[str]:
    titles = []
    for title, text in zip_longest(header, below[: len(header)], fillvalue=""):
        both = f"{title} ({text.strip('()[]')})"
        if says_percent(text):
            titles.append(both if match(both) or not match(title) else f"{title} (%)")
        else:
            titles.append(both if only_units(text) else title)
    return titles


def _stack_rows(rows: list[list[str]], body: list[list[str]], match: Match) -> list[str]:
    """An upper cell, merged or not, also covers the blank ones to its right."""
    header, over = [], [""] * len(rows)
    for position, column in enumerate(zip_longest(*rows, fillvalue="")):
        for level, text in enumerate(column):
            if text:
                over[level:] = [text, *[""] * (len(rows) - level - 1)]
        own = [text for text in column if text and not is_blank(text)]
        group = [text for text in over[:-1] if text] + [column[-1]] if column[-1] else own
        readings = [*_spellings(group), *_spellings(group[1:]), *_spellings(own), *own[-1:]]
        if len(own) > 1 and (_AMOUNT.fullmatch(own[-1]) or _NO_NAME.fullmatch(own[-1])):
            readings.append(" ".join(own[:-1]))
        elif column[-1].lower() in ("amount", "$"):
            readings.append(" ".join(group[:-1]))
        readings.sort(key=lambda text: text == column[-1])  # a part's name alone says the least
        title = next(filter(match, readings), " ".join(own))
        # A blank cell may or may not be under the group to its left. Large amounts are not.
        large = any(re.search(r"\d{4}|\d,\d{3}", row[position]) for row in body if position < len(row))
        titled = [row[0] for row in rows if not any(row[1:])]
        said = [text for text in group if text not in titled and (text in own or _SHARE_OF.search(text))]
        if not large and any(map(says_percent, said)) and not says_percent(title):
            title += " (%)"
        header.append(title)
    return header


def _spellings(parts: Sequence[str]) -> list[str]:
    """'Pension liability' over 'Total' is read upward, and 'Plan assets' over 'Market value' with an 'of'."""
    if len(parts) < 2:
        return list(parts)
    group, part = " ".join(parts[:-1]), parts[-1]
    groups = dict.fromkeys([group, re.sub(r"(?i)^(plan|pension) ", "", group)])
    pairs = [text for g in groups for text in (f"{g} {part}", f"{part} {g}", f"{part} of {g}")]
    return [*pairs, f"{' '.join(parts[1:])} of {parts[0]}", " ".join(reversed(parts))]
