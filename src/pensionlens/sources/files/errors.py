"""Errors that join a place to a cause, and keep the two apart for callers that word the place themselves."""

from dataclasses import replace

from pensionlens.core.codes import files as codes
from pensionlens.core.notices import ErrorKind, InputError, Notice


def error_at(kind: ErrorKind, cause: Notice, **place: object) -> InputError:
    """Make an error that has the code, option and values of `cause`, which is also its value `cause`."""
    own = replace(kind, code=cause.kind.code or kind.code, option=cause.kind.option, column=cause.kind.column)
    return own(**{**cause.values, **place, "cause": cause})


def file_error(file: str, cause: Notice, **place: object) -> InputError:
    return error_at(codes.BAD_FILE, cause, file=file, **place)
