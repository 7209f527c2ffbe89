"""The public data sets: where each is, what a good copy looks like, and when to ask for it again."""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from pensionlens.core import findings
from pensionlens.core.codes import downloads as codes
from pensionlens.core.errors import InputError
from pensionlens.core.notices import Notice
from pensionlens.sources.files.documents import Document, fingerprint_input, parse_document
from pensionlens.sources.files.reading import Reading
from pensionlens.sources.governments import census
from pensionlens.sources.markets import curves, monthly_returns
from pensionlens.sources.net import cache
from pensionlens.sources.net.transfer import RefusedError, Reply, Report, TransferError, download
from pensionlens.sources.plans import ppd
from pensionlens.sources.plans.read import read_plans

TIMEOUT = 20.0  # seconds of silence
_CENSUS_YEAR = 2022


@dataclass(frozen=True)
class Dataset:
    name: str
    title: str
    file: str
    addresses: tuple[str, ...]  # the best first
    fresh_for: timedelta
    is_good: Callable[[Document], bool]

    @property
    def variable(self) -> str:
        return f"PENSIONLENS_{self.name.upper()}_URL"

    @property
    def urls(self) -> tuple[str, ...]:
        return (own,) if (own := os.environ.get(self.variable)) else self.addresses


def _ppd_address(names: Iterable[str]) -> str:
    # Without the two filters, each plan-year repeats in mostly empty rows.
    query = f"q=QVariables&variables={','.join(names)}&filtereegroupid=0&filtertierid=0&format=csv"
    return f"https://publicplansdata.org/api/?{query}"


def census_addresses(today: date) -> tuple[str, ...]:
    """List an address for each year that may be out by now, back to the last one known to be."""
    return tuple(
        f"https://www2.census.gov/programs-surveys/gov-finances/tables/{year}/{year % 100}slsstab1.xlsx"
        for year in range(max(today.year - 1, _CENSUS_YEAR), _CENSUS_YEAR - 1, -1)
    )


def _is_ppd(document: Document) -> bool:
    return ppd.is_ppd(document) and len(read_plans([document], Reading()).rows) > 0


def _is_fed_curve(document: Document) -> bool:
    return "SVENY10" in document.head_texts() and curves.read_quotes(document, Reading())[0].days is not None


def _is_census_finances(document: Document) -> bool:
    read = census.read_census(document, Reading())
    return read is not None and "own_revenue" in read[0]


def _is_french(document: Document) -> bool:
    return monthly_returns.is_french(document) and bool(monthly_returns.read_returns(document, Reading())[0])


_PPD_URLS = (
    _ppd_address(ppd.REQUESTED),
    _ppd_address(name for name in ppd.REQUESTED if name not in ppd.UNDOCUMENTED),
)
_FED_URLS = ("https://www.federalreserve.gov/data/yield-curve-tables/feds200628.csv",)
_CENSUS_URLS = census_addresses(date.today())
_FRENCH_FILE = "Developed_3_Factors_CSV.zip"
_FRENCH_URLS = (f"https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/{_FRENCH_FILE}",)
_CENSUS_TITLE = "the Census Bureau's state and local finances"
_DAY, _WEEK, _QUARTER = timedelta(days=1), timedelta(days=7), timedelta(days=90)
_DATASETS = (
    Dataset("ppd", "the Public Plans Database", "ppd.csv", _PPD_URLS, _WEEK, _is_ppd),
    Dataset("fed", "the Federal Reserve's yield curve", "feds200628.csv", _FED_URLS, _DAY, _is_fed_curve),
    Dataset("census", _CENSUS_TITLE, "census_finances.xlsx", _CENSUS_URLS, _QUARTER, _is_census_finances),
    Dataset("markets", "Kenneth French's market returns", _FRENCH_FILE, _FRENCH_URLS, _WEEK, _is_french),
)
DATASETS = {dataset.name: dataset for dataset in _DATASETS}


def refresh(dataset: Dataset, timeout: float, report: Report) -> tuple[cache.Copy, bool]:
    """Get the server's current copy, and say whether it is new. A failure leaves the cache as it was."""
    held = cache.load(dataset.file)
    urls = dataset.urls
    if dataset.name == "census" and held and held.url in urls:  # never back to an earlier year
        urls = urls[: urls.index(held.url) + 1]

    def fetch_from(url: str) -> tuple[cache.Copy, bool]:
        same_source = held if held and held.url == url else None
        reply = download(url, same_source.validators if same_source else {}, timeout, report)
        if reply is None:
            assert same_source is not None  # only a conditional request is answered "not modified"
            return cache.confirm(same_source), False
        return cache.store(dataset.file, _validate(dataset, reply, same_source), url, reply.validators), True

    try:
        for url in urls[:-1]:
            with suppress(RefusedError):
                return fetch_from(url)
        return fetch_from(urls[-1])
    except (TransferError, InputError) as error:
        about = {"title": dataset.title, "variable": dataset.variable, "age": held and _describe_age(held)}
        raise codes.FETCH_FAILED(cause=error.notice, **about) from None


def describe_source(dataset: Dataset, copy: cache.Copy) -> pd.DataFrame:
    """Note which of a data set's addresses gave `copy`, where that changes what it holds."""
    if dataset.name == "ppd" and copy.url in dataset.urls[1:]:
        return findings.once(codes.VARIABLES_REFUSED, names=ppd.UNDOCUMENTED, file=dataset.file)
    if dataset.name == "census" and len(dataset.urls) > 1 and (year := re.search(r"/(\d{4})/", copy.url)):
        return findings.once(codes.CENSUS_YEAR, year=int(year[1]), file=dataset.file)
    return findings.combine()


def current(dataset: Dataset, report: Report) -> tuple[Path, pd.DataFrame]:
    """Get the file for `--latest`: fetch it if it is missing or stale, and use the cache if that fails."""
    copy = cache.load(dataset.file)
    if copy is None or copy.url not in dataset.urls or copy.age > dataset.fresh_for:
        try:
            copy, _ = refresh(dataset, TIMEOUT, report)
        except InputError as error:
            if copy is None:
                raise
            return copy.path, findings.once(codes.CACHE_STALE, file=dataset.file, **error.notice.values)
    cached = findings.once(codes.CACHE, title=dataset.title, age=_describe_age(copy), file=dataset.file)
    return copy.path, findings.combine([cached, describe_source(dataset, copy)])


def _describe_age(copy: cache.Copy) -> Notice:
    return codes.CACHE_AGE(days=copy.age.days, hours=copy.age.seconds // 3600, checked=copy.checked)


def _validate(dataset: Dataset, reply: Reply, before: cache.Copy | None) -> bytes:
    """Return the body, once the real reader has read it whole."""
    content = _json_to_csv(reply.body) if reply.body.lstrip()[:1] in (b"[", b"{") else reply.body
    if not content.strip():
        raise RefusedError(codes.REPLY_EMPTY())
    try:
        document = parse_document(content, fingerprint_input("the reply", content), Reading())
        good = dataset.is_good(document)
    except InputError as error:
        cause = str(error).partition(". ")[0]  # The rest advises someone who could edit the file.
        raise RefusedError(codes.REPLY_UNREADABLE(cause=cause, code=error.code)) from None
    if not good:
        raise RefusedError(codes.REPLY_OTHER_TABLE(start=content[:60].decode(errors="replace")))
    if document.separator is not None:
        *_, before_last, last = (row for row in document.sheets[""] if row)
        shrunk = before is not None and len(content) < 0.9 * len(before.content)
        if len(last) < len(before_last) or (not reply.framed and (shrunk or not content.endswith(b"\n"))):
            raise TransferError(codes.REPLY_CUT_OFF())
    return content


def _json_to_csv(body: bytes) -> bytes:
    """Convert PPD's JSON, whose first element is a status. PPD reports errors so even when asked for CSV."""
    try:
        parsed = json.loads(body)
    except (ValueError, RecursionError):
        raise TransferError(codes.REPLY_BROKEN_JSON()) from None
    status, *rows = parsed if isinstance(parsed, list) and parsed else [parsed]
    succeeded = isinstance(status, dict) and "OK" in status.values()
    if not (succeeded and all(isinstance(row, dict) for row in rows)):
        raise RefusedError(codes.REPLY_ERROR(status=json.dumps(status)[:200]))
    return pd.DataFrame(rows, dtype=object).to_csv(index=False).encode()
