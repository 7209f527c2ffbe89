"""What the user has told us about how to read their tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from pensionlens.core.codes import files as codes
from pensionlens.core.errors import listed
from pensionlens.sources.files.errors import file_error

UNITS = {"dollars": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
IGNORE = "ignore"  # as in --map THEIRS=ignore
# What a POSIX shell acts on even inside double quotes, the only kind that Windows' cmd takes.
_UNQUOTABLE = re.compile(r'["`\\!]|\$+(?=[^\s),.])')


@dataclass
class Reading:
    """`date_order`, `decimal`, `rate_units` and `encoding` settle only what a file leaves open.

    One run reads several files, so an option meant for one must not overrule what another makes certain.
    """

    units: str | None = None
    renames: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    date_order: str | None = None
    decimal: str | None = None
    rate_units: str | None = None
    encoding: str | None = None
    kind: str | None = None
    renames_used: set[str] = field(default_factory=set)  # shared by the run's files
    with_sheet: set[str] = field(default_factory=set)  # the workbooks that have `sheet`

    def __post_init__(self) -> None:
        self.decimal = {".": "point", ",": "comma"}.get(self.decimal or "", self.decimal)
        if self.encoding is not None:
            try:
                b"a".decode(self.encoding, "ignore")
            except (LookupError, ValueError):
                raise codes.UNKNOWN_ENCODING(encoding=self.encoding) from None

    def sheets_to_read(self, name: str, every: Sequence[str], otherwise: Sequence[str]) -> list[str]:
        """Choose the sheet that --sheet names or numbers, or else those of `otherwise`.

        --sheet is not about a file that lacks that sheet, if it has only one or another file has it.
        """
        if self.sheet is None:
            return list(otherwise)
        wanted = str(self.sheet)
        named = [title for title in every if rename_key(title) == rename_key(wanted)]
        if not named and wanted.isdecimal() and 1 <= int(wanted) <= len(every):
            named = [every[int(wanted) - 1]]
        if named:
            self.with_sheet.add(name)
            return [wanted] if wanted in named else named[:1]
        if len(otherwise) > 1 and not self.with_sheet:
            raise file_error(name, codes.NO_SUCH_SHEET(sheet=wanted, sheets=listed(every, 20)))
        return list(otherwise)


def rename_key(header: str) -> str:
    """--map and --sheet forgive letter case, spacing and what `hint` omits. `-1%` and `+1%` stay apart."""
    return " ".join(_UNQUOTABLE.sub("", header).casefold().split())


def hint(option: str, *sides: str) -> str:
    """Write an option, as '--map "Net position=assets"', to paste into a POSIX shell or Windows' cmd."""
    value = "=".join(_UNQUOTABLE.sub("", side) for side in sides).replace("$=", "$ =")
    return f"{option} {value}" if re.fullmatch(r"\w[\w=.-]*", value, re.ASCII) else f'{option} "{value}"'


def pairs(option: str, typed: Mapping[str, object] | Iterable[str] | str | None) -> dict[str, object]:
    """Read `A=B` texts, or a mapping, as a dict. `--map` splits at the last `=`: a header may hold one."""
    if isinstance(typed, Mapping):
        return dict(typed)
    found: dict[str, object] = {}
    split = str.rpartition if option == "--map" else str.partition
    for text in [typed] if isinstance(typed, str) else typed or ():
        left, equals, right = map(str.strip, split(text, "="))
        if not (equals and left and right):
            raise codes.NOT_A_PAIR(option=option, typed=text, is_map=option == "--map")
        if found.setdefault(left, right) != right:
            raise codes.PAIR_TWICE(option=option, key=left, first=found[left], second=right)
    return found
