"""The death rates that a model's assumptions name, from the bundled tables or the user's files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from pensionlens.api.inputs.run import Run
from pensionlens.core import findings
from pensionlens.core.arrays import Floats
from pensionlens.core.codes import actuarial as codes
from pensionlens.methods.members import mortality
from pensionlens.methods.members.mortality import SEXES, Improvement, Mortality, MortalityAssumptions
from pensionlens.sources.actuarial import mortality as readers
from pensionlens.sources.actuarial.bundled import bundled_scale, bundled_table
from pensionlens.sources.actuarial.sexes import select_sex
from pensionlens.sources.actuarial.xtbml import is_xml, xtbml_document
from pensionlens.sources.files.documents import Document, read_bytes
from pensionlens.sources.tables.table import Table


def load_mortality(run: Run, assumptions: MortalityAssumptions) -> Mortality:
    section, rates, scale = assumptions.section, _load_rates(run, assumptions), _load_scale(run, assumptions)
    if scale and rates.base_year is None:
        raise codes.NO_BASE_YEAR(section=section)
    if scale and rates.base_year and rates.base_year < scale.first_year - 1:
        raise codes.SCALE_STARTS_LATE(section=section, first_year=scale.first_year, base_year=rates.base_year)
    if assumptions.model_fields_set & {"mortality", "improvement"} == {"mortality"} and not scale:
        run.note(findings.once(codes.NO_IMPROVEMENT))
    return replace(rates, improvement=scale, multiplier=assumptions.mortality_multiplier)


def mortality_names(assumptions: MortalityAssumptions) -> dict[str, str]:
    """Name the tables and the scales without their folders, for provenance."""
    keys = ("mortality", "improvement", "mortality_female", "improvement_female")
    return {key: Path(typed).name for key in keys if (typed := getattr(assumptions, key))}


def _load_rates(run: Run, assumptions: MortalityAssumptions) -> Mortality:
    section, base_year = assumptions.section, assumptions.mortality_base_year
    by_sex, years = [], set()
    for i, source in enumerate(_sources_by_sex(run, assumptions, "mortality", mortality.TABLES)):
        if isinstance(source, Table):
            by_sex.append(readers.read_mortality(source, SEXES[i]))
            years.add(base_year)
            continue
        table = bundled_table(source)
        if base_year not in (None, year := table.base_year):
            raise codes.BASE_YEAR_DIFFERS(section=section, table=source, year=year, given=base_year)
        by_sex.append((table.retired[i], table.working[i]))
        years.add(year)
    retired, working = np.swapaxes(by_sex, 0, 1)
    if len(years - {None}) > 1:
        raise codes.BASE_YEARS_BY_SEX(section=section)
    return Mortality(retired, working, years.pop() if len(years) == 1 else None)


def _load_scale(run: Run, assumptions: MortalityAssumptions) -> Improvement | None:
    by_sex: list[tuple[int, Floats] | None] = []
    for i, source in enumerate(_sources_by_sex(run, assumptions, "improvement", ("none", *mortality.SCALES))):
        if isinstance(source, Table):
            by_sex.append(readers.read_scale(source, SEXES[i]))
        else:
            scale = None if source == "none" else bundled_scale(source)
            by_sex.append(None if scale is None else (scale.first_year, scale.rates[i]))
    male, female = by_sex
    if male is None and female is None:
        return None
    if male is None or female is None or (male[0], male[1].shape) != (female[0], female[1].shape):
        raise codes.SCALE_YEARS_BY_SEX(section=assumptions.section)
    return Improvement(male[0], np.array([male[1], female[1]]))


def _sources_by_sex(
    run: Run, assumptions: MortalityAssumptions, key: str, bundled: tuple[str, ...]
) -> Iterator[str | Table]:
    """Yield a bundled name or a table for men and then women. Findings are noted once both are read."""
    scale, second = key == "improvement", getattr(assumptions, f"{key}_female")
    section, fields = assumptions.section, readers.SCALE_FIELDS if scale else readers.TABLE_FIELDS
    documents: dict[str, Document] = {}
    tables = []
    for sex, own_key in zip(SEXES, (key, f"{key}_female" if second else key), strict=True):
        typed = getattr(assumptions, own_key)
        if name := _bundled_name(section, own_key, typed, bundled):
            yield name
            continue
        if typed not in documents:
            data, origin = read_bytes(typed)
            documents[typed] = run.document(xtbml_document(data, origin, scale) if is_xml(data) else typed)
        document = select_sex(documents[typed], sex, run.reading, scale)
        tables.append(table := run.table(document, fields, ["age"]))
        stated = readers.sole_sex(table)
        if stated not in ("", sex):
            if second:
                raise codes.WRONG_SEX(section=section, option=own_key, file=table.name, sex=stated, key=key)
            table.add_finding(codes.ONE_SEX, sex=stated, key=key)
        elif not (stated or second) and is_xml(data):
            table.add_finding(codes.UNISEX, key=key)
        yield table
    run.note(findings.combine(table.findings for table in tables).drop_duplicates())


def _bundled_name(section: str, key: str, typed: str, names: tuple[str, ...]) -> str | None:
    """Return the bundled table that `typed` names, or None for a file."""
    plain = {name.replace("-", ""): name for name in names}
    if name := plain.get("".join(filter(str.isalnum, typed.lower()))):
        return name
    if Path(typed).suffix:
        return None
    raise codes.NOT_BUNDLED(section=section, option=key, typed=typed, names=names)
