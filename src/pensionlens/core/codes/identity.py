"""Findings and errors about which government or plan a row is, and about the links file."""

from pensionlens.core.notices import Tag, error, note, refusal, register, warning

_ADD = "add this line to a file that you give with --links"
_TWICE = {"code": "possible_duplicate", "column": "plan", "tags": Tag.INPUT_DOUBT}

# fmt: off
AMBIGUOUS_SPONSOR = warning("{sponsor!r} could be {choices:one |any of }{choices:list}, so it counts as a "
    f"government of its own. If it is not, {_ADD}: {{lines:or}}", column="sponsor", tags=Tag.INPUT_DOUBT)
SPONSOR_JOINED = warning("{sponsor!r} and {other!r} are read as one government. If they are two, "
    f"{_ADD}: {{line}}", column="sponsor")
SPONSOR_FROM_CATALOG = note("The row names no sponsor. The catalog of large plans has it as a local plan, of "
    "{sponsor} ({government_type}), so it is not summed with the state government's.", column="sponsor")
ID_NOT_USED = warning("{government_id} is not the id of this row's sponsor as typed, so {resolved} is used. "
    "To make two names one government, use --links.", column="government_id")
SHARED_ID = error("A larger plan has this ppd_id and year, and is joined to the other file's plan, which may "
    f"include this one. If it is a separate plan, clear its ppd_id, or {_ADD}: {{line}}", column="ppd_id")
SLIVER = error("The row has the name of {whole}, but far too small a liability to be that plan, so it is not "
    f"counted. Check its units. To count it as a plan of its own, {_ADD}: {{line}}",
    code="superseded", column="total_liability")
FAR_SMALLER = error("It is under a tenth of the {size:,.0f} that the Public Plans Database has for {other}, "
    "whose row is used instead. Check its units; if it is another plan, change its name or ppd_id.",
    code="superseded", column="total_liability")
COUNTED_ELSEWHERE = error("Its liability and assets are within those of {names:list}, so it is not counted "
    f"again.{{line:if  If that is wrong, {_ADD}: {{line}}}}", code="superseded", column="plan")
SAME_FIGURES = warning("{other} in {other_file} has the same liability and assets, and both are counted. If "
    f"they are one plan, give them one name or one ppd_id, or {_ADD}: {{line}}", **_TWICE)
SIMILAR_FIGURES = warning("{other} is about as large, and is counted too. If they are one, add its ppd_id, "
    f"or {_ADD}: {{line}}", **_TWICE)
STEADY_PART = warning("{plan} may be part of {other}, and counted twice: its liability is about {share:.0%} "
    f"of that one's in every year. If so, {_ADD}: {{line}}",
    **_TWICE | {"tags": Tag.INPUT_DOUBT | Tag.IN_REPORT})
SIMILAR_NAME = warning("{other}, whose rows end in {last_year}, may be this plan under another name, and "
    f"would then be counted twice. If so, {_ADD}: {{line}}", **_TWICE)
POSSIBLE_SHARE = warning("It may be this government's share of {other}, which is counted in full beside it. "
    f"If so, give its proportion, or {_ADD}: {{line}}", **_TWICE)
CENSUS_ID_SHARED = warning("{census_id} is given for governments in different states, so it is not used. "
    "Give each government its own.", column="census_id")
NOT_IN_PPD = warning("No row of the Public Plans Database has this name or these figures, so it counts as a "
    "further plan. If it is there under another name, it is counted twice: add its ppd_id.",
    code="not_joined", column="ppd_id")

LINK_NOT_APPLIED = warning("Nothing that was read has the name or id {name!r}, so this line is not used. "
    "That is as expected if the table was saved with this link made.")
PART_EXCEEDS_WHOLE = refusal("{file}, row {row}: {name!r} is larger than {other!r}, so it cannot be part of "
    "it. Name the part first.", option="--links")
LINK_UNREADABLE = refusal("{file}, row {row}: a link needs a name or id, then same, distinct or part_of, and "
    "then another name or id, in three cells. This row has: {cells:list}.", option="--links")
LINK_UNKNOWN = refusal("{file}, row {row}: no plan or sponsor that was read has the name or id {name!r}. "
    "{hint} `read` shows the ids.", option="--links")
LINK_OF_A_GOVERNMENT = refusal("{file}, row {row}: {name!r} is a government, which can only be the same as "
    "another government, or distinct from it. Name two governments, or two plans.", option="--links")
LINK_AMBIGUOUS = refusal("{file}, row {row}: {name!r} could be any of {ids:list}. Give one of these ids.",
    option="--links")
LINK_TO_ITSELF = refusal("{file}, row {row}: both sides name the same rows. Correct one of them.",
    option="--links")
LINKS_CONTRADICT = refusal("{file}, row {row}: this contradicts {others:one row|rows} {others:list}. Delete "
    "the wrong line.", option="--links")
# fmt: on

register(globals())
