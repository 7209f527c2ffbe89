"""Errors in a command's arguments and destination, and those of `example`, `replicate` and the app."""

from pensionlens.core.notices import phrase, refusal, register

# fmt: off
WRONG_TYPE = refusal("{name} ({option}): {given} cannot be used. It takes {wanted}.")
OVER_LIMIT = refusal("{place}: {size:,.0f} {unit} is over the limit of {limit:,} {unit}. {way_out}")
BOM_WITHOUT_CSV = refusal("--bom is for CSV. Add -o FILE.csv or --format csv, or leave it out.",
    option="--bom")
SHAPE_OF_MANY_TABLES = refusal("--sort, --top and --columns shape one table, and {file} holds them all. "
    "Leave them out, or write a .csv file.", option="--output")
FORMAT_DISAGREES = refusal("--format {format} disagrees with -o {path}, whose ending sets the format. Leave "
    "out one of them.", option="--format")
OUTPUT_NOT_A_FILE = refusal("{path}: this is a folder or a device, not a file. Choose another name.")
WRITE_FAILED = refusal("{path}: cannot be written ({cause}). Nothing was changed. Close the file if it is "
    "open, free some space, or write elsewhere.")

UNKNOWN_EXAMPLE = refusal("There is no example {name!r}. {hint} The examples are: {examples}.",
    option="--example")
EXAMPLE_NEEDS_FOLDER = refusal("Name a folder to write into, as in: pensionlens example {name} {name}",
    option="folder")
EXAMPLE_EDITED = refusal("{path}: it exists, and may hold your edits. Choose another folder.",
    option="folder")
FOLDER_UNUSABLE = refusal("{path}: cannot be used ({cause}). Choose another folder.", option="folder")

PLANS_AND_CURVE = refusal("--plans and --curve go together: fiscal 2015 plans and the Fed's curve. Give "
    "both.")
REVENUE_WITHOUT_CURVE = refusal("--governments is for plans at market rates. Add --curve, with --plans or "
    "--ppd.", option="--governments")
PAPER_LEFT_OUT = refusal("{option} is for {papers:list}, which --paper leaves out. Drop one of them.")

PAGE_OUT_OF_DATE = refusal("This page is out of date. Reload it.")
NOTHING_OPENED = refusal("Nothing has been read yet. Go back to the start.")
NO_PLAN_FILES = refusal("There is no report or plan table among the files. To restore work, add {plans}.")
OWN_SCENARIOS_UNREADABLE = refusal('{place}: {cause}. Type one key a line, as in extra = "5m".',
    option="--what-if")
FILE_NOT_RESTORED = phrase("The scenario file names {file}, which was not among the files. Add it again.")
ROWS_DROPPED = phrase("These rows could not be used, and are left out: {names}.")
# fmt: on

register(globals())
