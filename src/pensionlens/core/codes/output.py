"""Errors in where a result is to go, or in which part of it is wanted."""

from pensionlens.core.notices import refusal, register

# fmt: off
UNKNOWN_SUFFIX = refusal("{path}: the ending sets the format. End the name in one of {suffixes:list}.",
    option="--output")
NO_SUCH_FOLDER = refusal("{path}: the folder {folder} does not exist. Create it, or write elsewhere.",
    option="--output")
OUTPUT_IS_INPUT = refusal("{path}: this is an input, and is never overwritten. Choose another name.",
    option="--output")
BOM_NOT_FOR_CSV = refusal("--bom is for CSV, and {path} is not. Leave it out.", option="--bom")
NO_SUCH_TABLE = refusal("--table: this result has no table {name!r}. It has: {tables}.", option="--table")
TOP_TOO_SMALL = refusal("--top: {top} would show nothing. Give a number of rows, such as 10.", option="--top")
NO_COLUMN_NAMED = refusal("--columns: no column is named. Give some, as in plan,assets, or all.",
    option="--columns")
BAD_DIRECTION = refusal("--sort {typed}: the direction is asc or desc, as in {name}:asc.", option="--sort")
NO_SUCH_COLUMN = refusal("{option}: this table has no column {typed!r}. {hint} --columns all --top 1 shows "
    "each.")
# fmt: on

register(globals())
