"""The words of a result, as blocks whose roles say what each is for."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    ANSWER = "answer"  # The answer to the question that the command asks.
    EXPLANATION = "explanation"  # Why the answer is what it is.
    COMPARISON = "comparison"  # How it stands beside peers or other years.
    SCENARIO = "scenario"  # What a scenario would change.
    WARNING = "warning"  # What is missing or in doubt.
    NEXT_STEP = "next_step"  # What the preparer could add or check.
    TALLY = "tally"  # How many rows were read, used and left out.
    BASIS = "basis"  # The market basis and method.


@dataclass(frozen=True)
class Block:
    """A paragraph. A page places it by its role and section, and never by its words or position."""

    role: Role
    text: str
    section: str = ""
    in_summary: bool = True


class Document(tuple[Block, ...]):
    """Blocks in reading order."""

    def texts(self, *roles: Role, section: str | None = None) -> list[str]:
        """The paragraphs with any of these roles (by default, all), in one section or in every one."""
        return [b.text for b in self if (not roles or b.role in roles) and section in (None, b.section)]

    @property
    def summary(self) -> tuple[str, ...]:
        return tuple(block.text for block in self if block.in_summary)

    @classmethod
    def of_sentences(cls, sentences: Iterable[str]) -> "Document":
        return cls(Block(Role.ANSWER, sentence) for sentence in sentences)
