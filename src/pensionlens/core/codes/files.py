"""Findings and errors in opening a table or an assumptions file. A phrase is the cause of an error."""

from pensionlens.core.notices import note, phrase, refusal, register

# fmt: off
BAD_FILE = refusal("{file}: {cause}")
NOT_A_SOURCE = refusal("Expected a file's path or a pandas DataFrame, not a {type}.")
FILE_OUTSIDE_APP = phrase("the app opens no file by name. Leave it out, or use the command line.")
NO_SUCH_FILE = phrase("no such file. Check the name and the folder.")
FILE_NOT_OPENED = phrase("cannot be read ({detail}). Give a file you can open.")
FILE_TOO_LARGE = phrase("{size:,} MB is over the limit of {limit:,} MB. Keep only the "
    "{is_report:if pages|rows and columns} needed.")
EMPTY_FILE = phrase("the file is empty. Give a table with a header and a row or more.")
NOT_A_TABLE = phrase("this is not a table. Give a CSV, TSV, JSON, xlsx, xls or ods file.")
WEB_PAGE = phrase("this is a web page or XML, not a table. Save the table as CSV or xlsx.")
PDF_NOT_A_TABLE = phrase("this is a PDF, and a table is needed here. An annual report is read where plans or "
    "governments are asked for, as a file of its own.")
DAMAGED_WORKBOOK = phrase("cannot be opened as a workbook ({detail}). It may be damaged, or protected by a "
    "password. Save the table again as xlsx or CSV.")
NO_SUCH_SHEET = phrase("there is no sheet {sheet!r}. Give --sheet one of: {sheets}.", option="--sheet")
NOT_A_PAIR = refusal("{option}: {typed!r} is not in the form {is_map:if THEIRS=OURS|KEY=VALUE}.")
PAIR_TWICE = refusal("{option}: {key} is given as both {first} and {second}. Keep one.")

ENCODING = note("The file is not UTF-8 and was read as {encoding}. If names look wrong, give --encoding.")
UNKNOWN_ENCODING = refusal("--encoding: {encoding!r} is not a text encoding. Try cp1252 or mac_roman.",
    option="--encoding")
WRONG_ENCODING = phrase("the file is not in {encoding}. Try another --encoding.", option="--encoding")
DAMAGED_TEXT = phrase("the text is damaged or cut short. Save the file again.")
UNCLOSED_QUOTE = refusal("{file}, row {row}: a quotation mark opens a cell and does not close it. Close or "
    "remove it.")

MEMBER_SKIPPED = note("Not read from the archive: {members:list}.")
DAMAGED_ARCHIVE = phrase("cannot be unpacked ({detail}). It may be damaged or cut short. Unpack it yourself, "
    "or save the table again as xlsx or CSV.")
UNUSUAL_COMPRESSION = phrase("its compression is not the usual one")
NEEDS_PASSWORD = phrase("it needs a password")
MEMBER_TWICE = phrase("it holds {member} twice")
NESTED_ARCHIVE = phrase("this is an archive inside an archive. Unpack the outer one.")
NO_TABLE_IN_ARCHIVE = phrase("the archive holds no table, only: {members:if {members:list}|nothing}. Give a "
    "CSV, JSON, xlsx, xls or ods file.")

DAMAGED_JSON = refusal("{file}, line {line}: the JSON is damaged or cut short ({detail}). Save it again.")
JSON_TOO_DEEP = phrase("the JSON is nested too deeply, or a number in it is too long.")
NO_TABLE_IN_JSON = phrase("the JSON holds no table. Give a list with an object for each row.")
JSON_KEY_TWICE = phrase("an object has the key {key!r} twice. Rename or delete one.")
SERVER_ERROR_AS_TABLE = phrase("this is a server's error, not a table: {reply}")

BAD_SETTING = refusal("{place}, {key}: {cause}")
INVALID_TOML = phrase('this is not valid TOML: {detail}. Write `key = 0.03` or `key = "3%"`, with straight '
    "quotation marks around any text, and / in paths.")
UNKNOWN_FORMAT = phrase("{value!r} is not known to this version. Upgrade pensionlens.")
AMBIGUOUS_KEY = phrase("more than one model has this key. Write {choices}.")
KEY_OF_NO_MODEL = phrase("this command has no such key. {suggestion}", code="unknown_key")
UNKNOWN_KEY = phrase("there is no such key. {suggestion}")
KEY_REQUIRED = phrase("this key is required. Add it.")
UNUSABLE_VALUE = phrase("{value!r} cannot be used. {rule}.")
INVALID_VALUE = phrase("{detail}")  # a validator's own ValueError
# fmt: on

register(globals())
