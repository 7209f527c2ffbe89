"""One file over HTTP, with timeouts, bounded retries and conditional requests."""

import os
import ssl
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import certifi
import httpx
import truststore

from pensionlens.core import limits
from pensionlens.core.codes import downloads as codes
from pensionlens.core.notices import Notice
from pensionlens.core.version import __version__

Report = Callable[[float, float | None], None]

_ATTEMPTS = 3
_FIRST_PAUSE = 0.5  # seconds, doubled at each attempt
_LONGEST_PAUSE = 10.0  # a server that asks for more is left alone
_TIMEOUTS_PER_BODY = 30  # bounds a server that sends a byte now and then
_BUSY = (408, 429, 502, 503, 504)
_TRANSIENT = (*_BUSY, 500)


class TransferError(Exception):
    """The download failed or is not what was asked for. `pause` is set if trying again may help."""

    def __init__(self, notice: Notice, pause: float | None = None) -> None:
        super().__init__(notice)
        self.notice, self.pause = notice, pause


class RefusedError(TransferError):
    """The server answered, but not with the file. Another address on it may do better."""


@dataclass(frozen=True)
class Reply:
    body: bytes
    validators: dict[str, str]  # the headers that make the next request conditional
    framed: bool  # the server marked the body's end, so a cut would have shown


def download(url: str, validators: Mapping[str, str], timeout: float, report: Report) -> Reply | None:
    """Download a file, or return None if the server says that the copy with `validators` is current."""
    attempt = 1
    while True:
        try:
            return _download_once(url, validators, timeout, report)
        except TransferError as error:
            if error.pause is None or error.pause > _LONGEST_PAUSE or attempt == _ATTEMPTS:
                raise
            time.sleep(max(error.pause, _FIRST_PAUSE * 2 ** (attempt - 1)))
            attempt += 1


def _download_once(url: str, validators: Mapping[str, str], timeout: float, report: Report) -> Reply | None:
    if not url.lower().startswith(("http://", "https://")):
        raise TransferError(codes.NOT_HTTP())
    headers = {"User-Agent": f"pensionlens/{__version__}", **validators}
    try:
        with _client(timeout) as client, client.stream("GET", url, headers=headers) as response:
            if response.status_code == 304 and validators:
                return None
            _require_success(response, secure=url.lower().startswith("https"))
            return _read_reply(response, time.monotonic() + _TIMEOUTS_PER_BODY * timeout, report)
    except httpx.TimeoutException:
        raise TransferError(codes.SERVER_SILENT(timeout=timeout)) from None
    except httpx.ConnectError as error:
        untrusted = "certificate" in str(error).lower()
        kind = codes.CERTIFICATE_UNTRUSTED if untrusted else codes.SERVER_UNREACHABLE
        raise TransferError(kind(cause=str(error))) from None
    except (httpx.NetworkError, httpx.RemoteProtocolError):
        raise TransferError(codes.REPLY_CUT_OFF(), pause=0.0) from None
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        cause = str(error).rstrip(".").lower() or type(error).__name__
        raise TransferError(codes.HTTP_FAILURE(cause=cause)) from None


def _client(timeout: float) -> httpx.Client:
    trusted = _ssl_context()
    try:
        return httpx.Client(timeout=timeout, follow_redirects=True, max_redirects=5, verify=trusted)
    except ImportError:
        raise TransferError(codes.SOCKS_PROXY()) from None
    except (ValueError, httpx.InvalidURL):  # the address is not shown, since it may hold a password
        raise TransferError(codes.PROXY_UNUSABLE()) from None


def _ssl_context() -> ssl.SSLContext:
    """Trust the certificates that the user names; or else the system's, and Mozilla's in case it has none."""
    if file := os.environ.get("SSL_CERT_FILE"):
        try:
            return ssl.create_default_context(cafile=file)
        except OSError as error:
            opened = isinstance(error, ssl.SSLError)
            raise TransferError(codes.CERTIFICATE_FILE(file=file, opened=opened)) from None
    if folder := os.environ.get("SSL_CERT_DIR"):
        return ssl.create_default_context(capath=folder)
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context


def _require_success(response: httpx.Response, secure: bool) -> None:
    if secure and response.url.scheme != "https":
        raise TransferError(codes.INSECURE_REDIRECT())
    if response.status_code != 200:
        asked = response.headers.get("Retry-After", "")
        pause = float(asked) if asked.isdecimal() else 0.0
        cause = codes.HTTP_STATUS(status=response.status_code, reason=response.reason_phrase)
        kind = TransferError if response.status_code in _BUSY else RefusedError
        raise kind(cause, pause if response.status_code in _TRANSIENT else None)


def _read_reply(response: httpx.Response, deadline: float, report: Report) -> Reply:
    stated = response.headers.get("Content-Length", "")
    total = int(stated) if stated.isdecimal() else None
    body = bytearray()
    limits.require_bytes_within("the download", total or 0)
    for chunk in response.iter_bytes():
        body += chunk
        limits.require_bytes_within("the download", len(body))
        if time.monotonic() > deadline:
            raise TransferError(codes.REPLY_SLOW())
        report(response.num_bytes_downloaded, total)
    names = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
    validators = {ask: response.headers[told] for told, ask in names.items() if told in response.headers}
    return Reply(bytes(body), validators, total is not None or "Transfer-Encoding" in response.headers)
