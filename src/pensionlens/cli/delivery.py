"""Results go to standard output or a file. Standard error has the answer first, and findings last."""

import io
import itertools
import shutil
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from pensionlens.core.codes import commands as codes
from pensionlens.core.errors import choose
from pensionlens.core.printable import printable
from pensionlens.core.result import Layout, Result, without_folders
from pensionlens.output import files, machine, terminal
from pensionlens.output.shape import Shape
from pensionlens.output.text import command_line, split_summary


@dataclass
class Delivery:
    """Where a result is to go. It is checked on creation, before any long work."""

    format: str | None
    table: str | None
    output: Path | None
    bom: bool = False
    shape: Shape = field(default_factory=Shape)

    def __post_init__(self) -> None:
        if self.format is not None:
            self.format = choose("--format", self.format, ("table", "csv", "json"))
        format = self.output.suffix.lower()[1:] if self.output else self.format
        if self.bom and format != "csv":
            raise codes.BOM_WITHOUT_CSV()
        if self.output is not None:
            files.check_destination(self.output)
            if self.shape and format in ("xlsx", "html"):
                raise codes.SHAPE_OF_MANY_TABLES(file=self.output.name)
            if self.format not in (None, format):
                raise codes.FORMAT_DISAGREES(format=self.format, path=self.output)

    def deliver(self, result: Result) -> None:
        result = replace(result, provenance=replace(result.provenance, invocation=self._invocation(result)))
        name = files.table_name(result, self.table)
        result = files.with_table_listed(result, name)
        shaped, (answer, rest) = self.shape.apply(result, name), split_summary(result)
        if self.output is not None:
            files.save(shaped, self.output, name, self.bom)
            _print_remarks(answer)
        elif self.format in (None, "table"):
            _print_remarks([*answer, ""] if answer else [])
            self._print(shaped, name)
        else:  # for a program, which may close the pipe
            self._print(shaped, name)
            _print_remarks(answer)
        remarks = [] if name == "findings" else list(terminal.findings_lines(result.findings))
        remarks += rest
        if self.output is not None:
            remarks.append(f"Wrote {self.output.resolve()}")
        elif self.format in (None, "table") and len(result.tables) > 2:
            others = ", ".join(other for other in result.tables if other != name)
            remarks.append(f"More: --table {others}. Every column: --format csv, or -o FILE.xlsx.")
        _print_remarks(["", *remarks] if remarks else [])

    def _print(self, result: Result, name: str) -> None:
        chunks: Iterable[str]
        if self.format == "csv":
            chunks = itertools.chain(["\ufeff" if self.bom else ""], machine.csv_chunks(result.tables[name]))
        elif self.format == "json":
            chunks = machine.json_chunks(result, list(result.tables))
        else:
            layout, width = result.layouts.get(name, Layout()), shutil.get_terminal_size().columns
            lines = terminal.table_lines(result.tables[name], layout, width, bool(self.shape.columns))
            chunks = (line + "\n" for line in lines)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8" if self.format == "csv" else None, errors="replace")
        sys.stdout.writelines(chunks)
        sys.stdout.flush()

    def _invocation(self, result: Result) -> str:
        """Give the command as typed, with files by name only."""
        paths = {source.path for source in result.provenance.inputs}
        paths.add(self.output and self.output.absolute())
        words = ["pensionlens", *(without_folders(word, paths) for word in sys.argv[1:])]
        return command_line(words)


def _print_remarks(lines: Iterable[str]) -> None:
    """Print to standard error. On a screen lines wrap between words; in a log each stays whole."""
    width = min(shutil.get_terminal_size().columns, terminal.PROSE_WIDTH) if sys.stderr.isatty() else 0
    for line in map(printable, lines):
        wrapped = width and textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)
        print(wrapped or line, file=sys.stderr, flush=True)
