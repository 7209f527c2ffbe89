"""What keeps other sites and other users out: the token, `Host` and `Origin`; and the limits on a request."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pensionlens.core import limits
from pensionlens.core.errors import InputError

_MOST_TYPED = 1_000_000  # bytes
_HEADERS = {
    # Vega compiles its expressions, and styles its marks in place.
    "content-security-policy": "default-src 'self'; script-src 'self' 'unsafe-eval'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
}


class Guard:
    """The token is the first part of every path. A cookie would go to every other port on this machine."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {name if port == 80 else f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("cache-control", "no-store")
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        app = PlainTextResponse(refusal[1], refusal[0], {"connection": "close"}) if refusal else self.app
        await app(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host, token = headers.get("host", ""), scope["path"].lstrip("/").partition("/")[0]
        if host not in self.hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "pensionlens answers only its own page, on this machine."
        if not secrets.compare_digest(token.encode(errors="replace"), self.token):
            return 403, "Open the whole address that `pensionlens app` printed. It changes at each start."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        size = int(headers.get("content-length", 0))
        try:
            if scope["method"] == "PUT":
                limits.require_bytes_within("The file", size)
            else:
                limits.require_within("The text", size, _MOST_TYPED, "bytes", "Type less.")
        except InputError as error:
            return 413, str(error)
        return None
