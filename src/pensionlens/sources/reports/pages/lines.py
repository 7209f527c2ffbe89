"""Words set in lines, and a line's label and figures."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from pensionlens.sources.reports.found import Box, Printed

_FIGURE = re.compile(
    r"(?P<before>[$(-]{0,4})(?P<digits>(\d{1,3}(,\d{3}){1,4}|\d{1,15})(\.\d{1,12})?|\.\d{1,12})"
    r"(?P<after>[)%]{0,3})(\*+|\(\w\))?\$?"
)
_NOTHING = re.compile(r"(?i)\$?(-{1,3}|-0-|n/a)%?\$?")
YEAR = re.compile(r"\b(?:19|20)\d\d\b(?![,.]\d)")
CONTINUED = re.compile(r"(?i)[-,(\s]*\b(continued|concluded|cont'?d?)\b\.*\s*\)?")
_GOES_ON = re.compile(r"(?i)\b(of|the|and|as|an?|including|between|for|at|in|to|net|proportionate)$")
_AN_ENDING = re.compile(r"(?i)((pension|opeb) )?(liability|\(?asset\)?|[ /:])+")
_UNFINISHED = re.compile(r"(?i)(\b(of|the|and|as|an?|including|between|for|at|in|to|net|total|pension)|,|-)$")


class Word(NamedTuple):
    """Its place is given as the text reads, with `middle` growing down the page; `box` is the PDF's own."""

    text: str
    left: float
    right: float
    middle: float
    height: float
    box: Box

    @property
    def center(self) -> float:
        return (self.left + self.right) / 2


class Figure(NamedTuple):
    value: float  # as printed: 7.5 for 7.5%
    word: Word
    page: int
    percent: bool = False
    blank: bool = False  # a dash

    @property
    def step(self) -> float:
        """This is the place value of the last printed digit."""
        return 10.0 ** -len(re.sub(r"\D.*", "", self.word.text.partition(".")[2]))

    def printed(self, scale: float = 1.0) -> Printed:
        value = round(abs(self.value) / 100, 14) if self.percent else round(self.value * scale, 2) + 0.0
        return Printed(value, self.word.text, self.page, self.word.box)

    def plus(self, other: "Figure") -> "Figure":
        text = f"{self.word.text} + {other.word.text}"
        word = self.word._replace(text=text, box=merge_words([self.word, other.word]).box)
        return self._replace(value=self.value + other.value, word=word)

    def shares_column(self, other: "Figure") -> bool:
        """Tell whether two figures are in one column. A narrow dash may stand anywhere in its cell."""
        slack = self.word.height * (1.0 if self.blank or other.blank else 0.0)
        return self.word.left < other.word.right + slack and other.word.left < self.word.right + slack


@dataclass(eq=False)
class Line:
    page: int
    words: list[Word]
    text: str
    label: str = ""  # what stands before the figures
    figures: list[Figure] = field(default_factory=list)  # those that end the line
    prose: bool = False

    @property
    def resumes(self) -> bool:
        """A heading repeated overleaf may stand in the middle of a sentence or a table."""
        return not self.prose and not self.figures and bool(CONTINUED.search(self.text[-14:]))

    @property
    def amounts(self) -> list[Figure]:
        return [figure for figure in self.figures if not figure.percent]

    @property
    def percents(self) -> list[Figure]:
        """These may stand anywhere in the line."""
        found = (figure_of(word, self.page) for word in self.words if "%" in word.text)
        return [figure for figure in found if figure and figure.percent]

    def at(self, column: Figure) -> Figure | None:
        """Find this line's figure in the column of another line's figure."""
        found = (figure for figure in self.figures if figure.shares_column(column))
        return min(found, key=lambda f: (f.blank, abs(f.word.right - column.word.right)), default=None)

    def cells(self) -> list[Word]:
        """Join the words into runs that are parted by more than a space."""
        cells = self.words[:1]
        for word in self.words[1:]:
            if word.left - cells[-1].right < 0.7 * word.height:
                cells[-1] = merge_words([cells[-1], word], " ")
            else:
                cells.append(word)
        return cells

    def span(self, start: int, end: int) -> Word:
        """Merge the words that hold these characters of `text`."""
        first = self.text.count(" ", 0, start)
        return merge_words(self.words[first : first + self.text.count(" ", start, end - 1) + 1], " ")


def figure_of(word: Word, page: int) -> Figure | None:
    if _NOTHING.fullmatch(word.text):
        return Figure(0.0, word, page, blank=True)
    if not (match := _FIGURE.fullmatch(word.text)) or YEAR.fullmatch(word.text.strip("()*")):
        return None
    sign = -1 if "(" in match["before"] or "-" in match["before"] else 1
    return Figure(sign * float(match["digits"].replace(",", "")), word, page, "%" in match["after"])


def printed_sum(figures: Sequence[Figure], scale: float) -> Printed:
    """Add up figures, and cite them as 'a + b' at the place of the first."""
    total = figures[0]._replace(value=sum(figure.value for figure in figures)).printed(scale)
    return total._replace(text=" + ".join(figure.word.text for figure in figures))


def merge_words(words: Sequence[Word], between: str = "") -> Word:
    if len(words) == 1:
        return words[0]
    texts, lefts, rights, middles, heights, boxes = zip(*words, strict=True)
    left, bottom, right, top = zip(*boxes, strict=True)
    box = (min(left), min(bottom), max(right), max(top))
    return Word(between.join(texts), lefts[0], rights[-1], middles[-1], heights[-1], box)


def lines_of(words: Iterable[Word], page: int) -> list[Line]:
    """Set the words in lines, in reading order, whatever order the PDF draws them in."""
    rows: list[list[Word]] = []
    for word in sorted(words, key=attrgetter("middle")):
        first = rows[-1][0] if rows else None
        if first and word.middle - first.middle < 0.45 * min(word.height, first.height):
            rows[-1].append(word)
        else:
            rows.append([word])
    rows = _order_two_columns([_join_pieces(sorted(row, key=attrgetter("left"))) for row in rows])
    width = max((row[-1].right - row[0].left for row in rows if len(row) > 4), default=0.0)
    lines: list[Line] = []
    for row in rows:
        lines.append(_parse_line(row, page, width, after_prose=bool(lines) and lines[-1].prose))
    return lines


def label_at(lines: Sequence[Line], at: int) -> str:
    """Return a row's label, with the parts of it that wrap above or below its figures."""
    label, first = lines[at].label, lines[at].figures[0].word

    def bare(i: int) -> str:
        beside = 0 <= i < len(lines) and lines[i].words[-1].right <= first.right
        return lines[i].text if beside and not lines[i].figures and lines[i].page == lines[at].page else ""

    def astride(i: int) -> bool:
        """Tell whether a line is half a line off, as where figures are centered on a label of two lines."""
        return bool(bare(i)) and abs(lines[i].words[0].middle - first.middle) < 0.75 * first.height

    def full(i: int) -> bool:
        """Tell whether the next word had no room on this line."""
        word, end = lines[i + 1].words[0], lines[i].words[-1 - len(lines[i].figures)]
        room = first.left - end.right - (word.right - word.left)
        ends_another = lines[i].text[0].islower() and not (bare(i - 1) or i - 1 == at)
        in_column = abs(lines[i].words[0].left - word.left) < 3 * first.height
        return in_column and room < 6 * first.height and not (ends_another or end.text.endswith(":"))

    for i in range(at - 1, at - 5, -1):
        if not bare(i) or lines[i].prose:
            break
        unfinished = _UNFINISHED.search(bare(i)) or _AN_ENDING.fullmatch(label) or (label and full(i))
        if label[:1].isupper() and not unfinished:
            break
        label = f"{bare(i)} {label}".strip()
    for i in range(at + 1, at + 4):
        of_next_row = i + 1 < len(lines) and lines[i + 1].figures and lines[i + 1].label[:1].islower()
        lower_case = re.match(r"[a-z](?![.)] )", bare(i))
        runs_on = bool(lower_case or _GOES_ON.search(label) or _AN_ENDING.fullmatch(bare(i)))
        if bare(i) and not runs_on and lines[at].label and not any(each.figures for each in lines[i : i + 3]):
            close = lines[i].words[0].middle - lines[i - 1].words[0].middle < 1.35 * first.height
            runs_on = close and full(i - 1)  # the table's last row, so no other can claim it
        if not astride(i) and (not bare(i) or of_next_row or not runs_on):
            break
        label += f" {bare(i)}"
    return label


def _join_pieces(row: list[Word]) -> list[Word]:
    """Pieces of a word are put together, and a figure gets its dollar sign, brackets and percent sign."""
    tokens: list[Word] = []
    for word in row:
        last = tokens[-1] if tokens else None
        if last and word.text == last.text and word.left - last.left < 0.2 * word.height:
            continue  # drawn twice, for bold
        if last and (not last.text.strip("$(") or not word.text.strip(")%") or _touch(last, word)):
            tokens[-1] = merge_words([last, word])
        else:
            tokens.append(word)
    return tokens


def _touch(one: Word, two: Word) -> bool:
    """An f or an italic letter overhangs the space after it, so whole words stay apart."""
    if abs(two.left - one.right) >= 0.08 * two.height:
        return False
    apart = "a" in (one.text, two.text) or min(len(one.text), len(two.text)) > 1 or not two.text[0].isalpha()
    whole = one.text[-1].isalpha() and apart
    return two.text[0] != "$" and not whole


def _order_two_columns(rows: list[list[Word]]) -> list[list[Word]]:
    """A page set in two columns of prose is read down the left one, then down the right."""
    if len(rows) < 12:
        return rows
    middle = (min(row[0].left for row in rows) + max(row[-1].right for row in rows)) / 2
    halves = [([w for w in row if w.left < middle], [w for w in row if w.left >= middle]) for row in rows]
    wordy = [sum(sum(w.text.islower() for w in half[side]) > 3 for half in halves) for side in (0, 1)]
    crosses = [
        bool(a) and (a[-1].right > middle or bool(b and b[0].left - a[-1].right < b[0].height))
        for a, b in halves
    ]
    if min(wordy) < 6 or sum(crosses) > len(rows) / 5:
        return rows
    ordered: list[list[Word]] = []
    waiting: list[list[Word]] = []
    for (left, right), crossing in zip(halves, crosses, strict=True):
        if crossing:
            ordered += [*waiting, left + right]
            waiting = []
        else:
            ordered.append(left)
            waiting.append(right)
    return [row for row in ordered + waiting if row]


def _parse_line(words: list[Word], page: int, width: float, after_prose: bool) -> Line:
    text = " ".join(word.text for word in words)
    while len(words) > 1 and not words[-1].text.strip("*$"):
        words, text = words[:-1], text.rpartition(" ")[0]
    figures: list[Figure] = []
    for word in reversed(words):
        if not (figure := figure_of(word, page)):
            break
        figures.insert(0, figure)
    start = len(words) - len(figures)
    if figures and start and re.fullmatch(r"-|\(?\d{1,3}\)?", words[start].text):  # as in 'Tier 2'
        close = words[start].left - words[start - 1].right < 0.6 * words[start].height
        figures, start = figures[close:], start + close
    unbroken = all(b.left - a.right < 1.3 * b.height for a, b in pairwise(words[len(words) > 4 :]))
    lower_case = sum(word.text.islower() for word in words)
    long = words[-1].right - words[0].left > 0.6 * width and lower_case > 3 and len(text) > 42
    tail = after_prose and (text[0].islower() or text.endswith((":", ".")))
    # The end of a sentence may open a page.
    tail |= text.endswith((":", ".")) and lower_case > (5 if text[0].isupper() else 1)
    if unbroken and len(figures) < 2 and (long or tail):
        return Line(page, words, text, text, prose=True)
    return Line(page, words, text, " ".join(word.text for word in words[:start]), figures)
