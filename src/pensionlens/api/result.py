"""The result that users hold: an analysis's tables, with the ways to show and save them."""

from dataclasses import dataclass
from pathlib import Path

from pensionlens.core import result
from pensionlens.output import files
from pensionlens.sources.documents import FilePath


@dataclass(frozen=True, eq=False)
class Result(result.Result):
    """What every verb returns.

    `tables` maps names to pandas frames, in dollars and fractions, the main table first. `findings` is
    what was excluded, estimated or doubted. `summary` is the answer in sentences. `provenance` holds the
    version, the options, and each input's name and SHA-256.
    """

    def save(self, path: FilePath, *, table: str | None = None) -> None:
        """Write .csv (one table), .json, .xlsx or .html, by the suffix. The file is whole or absent."""
        files.save(self, Path(path), table)
