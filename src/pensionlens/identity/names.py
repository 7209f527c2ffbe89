"""The one name normalizer, and what a government's name says about its state, kind and place."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from pensionlens.core.states import STATE_NAMES, state_code
from pensionlens.identity.model import Government

CITY_COUNTY = "city-county"  # a kind that only governments tables give
_SHORT = {"saint": "st", "sainte": "ste", "fort": "ft", "mount": "mt", "twp": "township"}
_FORMS = "city|town|village|borough|(?:charter )?township|municipality"
_COUNTY = "county|parish|census area|planning region|municipio"
_MERGED = (
    r"city(?: and |-)(?:county|parish|borough)|urban county(?: government)?"
    r"|(?:county )?(?:consolidated|unified|metro|metropolitan) government"
)
_SCHOOL = re.compile(r"\b(schools?|\w*[iu]sd|c?sd|education|academy|college)\b")
_SCHOOL_FORM = re.compile(
    r"(?:board of education of (?:the city of )?|school district of (?:the city of )?)?(.+?)"
    r"(?: (?:public|independent|unified))?(?: (?:schools|school district|[iu]?sd|board of education))?"
)
_SPECIAL = re.compile(
    r"\b(district(?! (of columbia|heights))|authority|agency|transit|utilit(y|ies)|works)\b"
)
_COUNTY_WORD = {"LA": "Parish", "AK": "Borough"}
# One government, and one name, for both the city and the county.
_ONE_GOVERNMENT = re.compile(
    r"(CA/sanfrancisco|CO/(?:denver|broomfield)|PA/philadelphia|HI/honolulu|MA/nantucket)(?:cityand)?(?:county)?"
)
_TOWNS_ARE_TOWNSHIPS = ("NY", "WI")  # A town there often surrounds a village or city of its own name.
_DISTRICT = re.compile(r"(washington(dc)?|districtofcolumbia)(city)?")


class Place(NamedTuple):
    """One way to read a name: Chicago for 'CHICAGO CITY', of the kind city and the form city."""

    kind: str
    stem: str
    form: str = ""
    sure: bool = True  # not for Union in 'Union City', where City may be part of the name


@dataclass(frozen=True)
class Name:
    """`key` is 'IL/' for a state, 'IL/chicago' for another government, and '/' for none."""

    state: str
    kind: str  # as given, or ''
    typed: str  # without its state
    title: str  # completed where the kind would otherwise be lost: 'Fairfax County', 'Chicago schools'
    key: str
    census_id: str = ""

    @property
    def is_special(self) -> bool:
        """Whether it is named as a district or an authority, and not one for schools."""
        words = self.typed.casefold()
        return bool(_SPECIAL.search(words)) and not _SCHOOL.search(words)


@lru_cache(maxsize=1 << 16)
def name_of(sponsor: str, state: str, kind: str = "") -> Name:
    """A local government is never its state, even if it is typed 'New York'."""
    sponsor = re.sub(rf"(?i)^(.+?),? \(?((?:{_FORMS}|{_COUNTY}) of)\)?$", r"\2 \1", sponsor)  # Elm, City of
    typed, _, last = sponsor.rpartition(",")
    if typed and (code := state_code(last)) and state in ("", code):
        state = code
    else:
        typed = sponsor
    named = state_code(typed) if state in ("", state_code(typed)) else ""
    if kind in ("", "state") and (named or not typed):
        return Name(state or named, kind, typed, sponsor, f"{state or named}/")
    words = normalize_words(typed)
    ending = _lacking(words, state, kind) if typed else ""
    words = re.sub(r"^(?:city and county of |city of )|^(county|parish) of (.+)", r"\2 \1", words)
    own = name_key(f"{words} {ending}".strip()) or typed
    if "DC" in (state, named) and not ending and (not own or _DISTRICT.fullmatch(own)):
        return Name("DC", kind, typed, sponsor, "DC/")
    key = f"{state}/{own}" if typed else "/"
    one = _ONE_GOVERNMENT.fullmatch(key)
    return Name(state, kind, typed, f"{typed} {ending}" if ending else sponsor, one[1] if one else key)


def places(name: Name) -> list[Place]:
    """Every way to read a local government's name. A name that shows no kind is read as a city's."""
    text = re.sub(r" ?\(.*?\)", "", name.typed).strip()
    words = normalize_words(text)
    if name.kind == "school" or (not name.kind and _SCHOOL.search(words)):
        bare = _SCHOOL_FORM.fullmatch(words)
        return [Place("school", name_key(bare[1] if bare else words))]
    if name.kind in ("special", "state") or _SPECIAL.search(words):
        return [Place("special", name_key(words))]
    merged, bare_words = _without(_MERGED, words)
    county, bare_words = _without(
        f"(?:{_COUNTY}{'|borough' if name.state == 'AK' else ''})(?: commission)?", bare_words
    )
    form, stem = _without(_FORMS, words)
    if merged or (county and name.kind in ("city", CITY_COUNTY)):
        whole, parts = name_key(bare_words), [name_key(part) for part in bare_words.split("-")]
        # 'Greeley County' is merged with a city, but not with the city of Greeley.
        cities = [whole, parts[0]] if len(parts) > 1 or "city" in merged or "county" not in words else []
        return [*(Place("city", each) for each in cities), Place("county", whole), Place("county", parts[-1])]
    if county or (name.kind == "county" and form != "city"):
        return [Place("county", name_key(bare_words))]
    form = form.removeprefix("charter ").replace("municipality", "city")
    # The Census Bureau writes a form in lower case, and what belongs to the name in capitals.
    sure = form != "city" or not words.endswith(form) or (text.endswith(form) and not text.islower())
    found = [Place("city", name_key(stem), form, sure)]
    return found if sure else [Place("city", name_key(words)), *found]


@lru_cache(maxsize=1 << 16)
def government_of(sponsor: str, state: str, kind: str = "") -> Government:
    """Read a name as a government. A name that shows no kind is a city's, and City is never part of it."""
    if state in STATE_NAMES and not state_code(sponsor):  # Elm Ohio, but not University of Ohio
        sponsor = re.sub(rf"(?i)(?<! of)(?<!,) (?:{state}|{STATE_NAMES[state]})$", "", sponsor)
    name = name_of(re.sub(rf"(?i)^(.+) \(({_FORMS}|{_COUNTY})\)$", r"\2 of \1", sponsor), state, kind)
    state = name.state if name.state in STATE_NAMES else name_key(name.state)
    if name.key.endswith("/"):
        return Government(state, "unknown" if name.key == "/" else "state")
    if _ONE_GOVERNMENT.fullmatch(name.key):
        return Government(state, "city", name.key.partition("/")[2])
    place, last = places(name)[0], places(name)[-1]
    if not last.sure:  # Kansas City says nothing of its form, but City of Kansas City does.
        place = last._replace(form="city" if normalize_words(name.typed).startswith("city of ") else "")
    # Brackets may tell namesakes apart, as in "Washington Township (Erie County)".
    brackets = [text for text in re.findall(r"\((.*?)\)", name.typed) if not state_code(text)]
    stem = re.sub("(?<=..)city$", "", place.stem) if re.search(r"(?i)\bcity\b", name.typed) else place.stem
    township = place.form == "township" or (place.form == "town" and state in _TOWNS_ARE_TOWNSHIPS)
    form = "" if place.form == "township" else place.form
    return Government(state, "township" if township else place.kind, stem + name_key("".join(brackets)), form)


@lru_cache(maxsize=1 << 16)
def name_key(name: str) -> str:
    """Normalize any name for matching: no case, accents, spacing or punctuation, and St. for Saint."""
    return "".join(filter(str.isalnum, normalize_words(name))) or name


def normalize_words(text: str) -> str:
    """Lower-case words without accents or marks. A hyphen stands for whatever joins two names."""
    plain = re.sub("[\u0300-\u036f.'\u2019]", "", unicodedata.normalize("NFKD", text.casefold()))
    plain = re.sub(r" ?[-/,] ?", "-", plain.replace("&", " and "))
    return " ".join(_SHORT.get(word, word) for word in plain.split()).removeprefix("the ")


def _without(pattern: str, words: str) -> tuple[str, str]:
    """('city', 'chicago') for 'city of chicago' or 'chicago city'; with no such word, ('', words)."""
    if found := re.fullmatch(rf"({pattern}) of (.+)", words):
        return found[1], found[2]
    found = re.fullmatch(rf"(.+?) ({pattern})", words)
    return (found[2], found[1]) if found else ("", words)


def _lacking(words: str, state: str, kind: str) -> str:
    """What a name needs after it so as not to be taken for a city's."""
    if kind not in ("county", "school", "special") or _SCHOOL.search(words) or _SPECIAL.search(words):
        return ""
    if kind == "county":
        told = re.search(rf"\b({_COUNTY}|borough|government|municipality|city)\b", words)
        return "" if told or state == "DC" else _COUNTY_WORD.get(state, "County")
    return "schools" if kind == "school" else "special district"
