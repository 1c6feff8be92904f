"""Keeps other web sites out, and keeps returns in."""

import re

from flask import Response, request

# A foreign name that leads here is a web site which has pointed its own name at the loopback address.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)

_HEADERS = {
    "Cache-Control": "no-store",
    # A report is one self-contained file, and so carries its style inline.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # Under no-referrer, a browser would send our own forms with the Origin "null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def refuse_strangers() -> Response | None:
    if _is_ours():
        return None
    message = (
        "Refused: this request came by way of another site. Open the address that `qis serve` printed.\n"
    )
    return Response(message, 403, mimetype="text/plain")


def _is_ours() -> bool:
    host = request.headers.get("Host", "")
    if not _OWN_HOST.fullmatch(host) or request.headers.get("Origin") not in (None, f"http://{host}"):
        return False
    # A link or a picture on another site sends no Origin. It may lead to the start page, and no further.
    return request.path == "/" or request.headers.get("Sec-Fetch-Site") in (None, "none", "same-origin")


def confine(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
