"""Findings and errors about downloads and the cache."""

from pensionlens.core.notices import note, phrase, refusal, register, warning

# fmt: off
_FAILED = ("Could not fetch {title}: {cause} {age:if The cached copy, {age}, is kept.|The cache has no "
    "copy.} Try again later, set {variable} to its address, or download the file yourself and name it in "
    "the command.")
FETCH_FAILED = refusal(_FAILED)
CACHE_STALE = warning(_FAILED)
NO_RETURNS = warning(_FAILED)
FETCH_INCOMPLETE = refusal("{outcomes}")  # A line for each data set.
TIMEOUT_OUT_OF_RANGE = refusal("--timeout: {timeout:g} is not from 0 to 3,600 seconds. Try {usual:g}.",
    option="--timeout")
CACHE_UNWRITABLE = refusal("{path}: the cache folder cannot be made ({cause}). Set PENSIONLENS_CACHE to a "
    "folder that you can write to.")
CACHE = note("From the cache: {title}, {age}.")
CACHE_AGE = phrase("{days:if {days:count day}|{hours:count hour}} old (checked {checked:%Y-%m-%d})")
VARIABLES_REFUSED = note("The site refused a request that named {names:list}, so this copy lacks it. The "
    "site's full file has it.")
CENSUS_YEAR = note("The Census Bureau's table is for fiscal {year}, the latest that was found.")

# Why a download failed
NOT_HTTP = phrase("the address must start with https:// or http://.")
SERVER_SILENT = phrase("the server was silent for {timeout:g} seconds.")
SERVER_UNREACHABLE = phrase("the server cannot be reached ({cause}).")
HTTP_STATUS = phrase("the server answered {status} {reason}.")
HTTP_FAILURE = phrase("{cause}.")
INSECURE_REDIRECT = phrase("the server redirected to an address that is not secure.")
CERTIFICATE_UNTRUSTED = phrase("the server's certificate is not trusted ({cause}). Behind an office's proxy, "
    "add its certificate to the system's, or set SSL_CERT_FILE to it.")
CERTIFICATE_FILE = phrase("SSL_CERT_FILE names {file}, which {opened:if holds no PEM certificate|cannot be "
    "opened}. Correct it, or unset it to use the system's.")
SOCKS_PROXY = phrase("your proxy is a SOCKS one, which needs another package. Run `pip install socksio`, or "
    "set HTTPS_PROXY and ALL_PROXY to an http:// proxy.")
PROXY_UNUSABLE = phrase("HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not a proxy that can be used. Give it as "
    "http://host:port or socks5://host:port.")
REPLY_SLOW = phrase("the reply came too slowly.")
REPLY_CUT_OFF = phrase("the reply was cut off.")
REPLY_EMPTY = phrase("the reply was empty.")
REPLY_UNREADABLE = phrase("it sent something else ({cause}).")
REPLY_OTHER_TABLE = phrase("it sent something else, starting {start!r}.")
REPLY_BROKEN_JSON = phrase("the reply was neither a table nor whole JSON.")
REPLY_ERROR = phrase("the server reported {status}.")
# fmt: on

register(globals())
