"""Who may ask, from where, and what a browser may do with the answer."""

import hmac
import ipaddress
import re
from urllib.parse import urlsplit

from flask import Flask, redirect, request, url_for
from itsdangerous import BadSignature, TimestampSigner
from werkzeug import Response
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, Unauthorized

from failfit.app.service.state import service

_COOKIE, _SESSION_SECONDS = "failfit_session", 12 * 3600
_OPEN = {"api.health", "api.ready", "static", "assets.page_css", "session.form", "session.sign_in"}
_SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_HOST = re.compile(r"(?:\[(?P<six>[^\]]+)\]|(?P<name>[^:]+))(?::\d+)?")

_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
_PAGE = f"{_NOTHING}; script-src 'self'; connect-src 'self'; form-action 'self'; img-src 'self' data:; style-src 'self'"
# A downloaded report carries its styles inside, and runs no script. Swagger UI sets styles on its elements.
_POLICIES = {"api": f"{_NOTHING}; form-action 'none'; style-src 'unsafe-inline'", "docs": f"{_PAGE} 'unsafe-inline'"}
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def is_token(given: str) -> bool:
    token = service().settings.token
    return bool(token) and hmac.compare_digest(given.encode(errors="replace"), str(token).encode())


def _signer() -> TimestampSigner:
    """Keyed by the token: servers that share it share sign-ins, and changing it ends them all."""
    return TimestampSigner(str(service().settings.token), salt=_COOKIE, key_derivation="hmac", digest_method="sha256")


def signed_in() -> bool:
    try:
        _signer().unsign(request.cookies.get(_COOKIE, ""), max_age=_SESSION_SECONDS)
    except BadSignature:
        return False
    return bool(service().settings.token)


def start_session(response: Response) -> Response:
    # Behind a proxy that ends TLS, only the browser's Origin tells that the page is on HTTPS.
    secure = request.is_secure or (request.origin or "").startswith("https:")
    cookie = _signer().sign("signed-in").decode()
    response.set_cookie(_COOKIE, cookie, max_age=_SESSION_SECONDS, secure=secure, httponly=True, samesite="Lax")
    return response


def end_session(response: Response) -> Response:
    response.delete_cookie(_COOKIE)
    return response


def _refuse_strangers() -> None:
    """A foreign Host is a page whose DNS name was pointed at this machine, or a proxy that exposes it."""
    if request.remote_addr and not is_loopback(request.remote_addr):  # a Unix socket has no address
        raise Forbidden("Without a token, failfit serves this machine only. Set FAILFIT_TOKEN on the server.")
    host = _HOST.fullmatch(request.headers.get("Host", "localhost"))
    if not (host and is_loopback(host["six"] or host["name"])):
        raise Forbidden("Without a token, failfit answers only as localhost. Use that name, or set FAILFIT_TOKEN.")


def _refuse_other_sites() -> None:
    """Browsers say where a request comes from, and pages cannot forge it. Other clients send neither header."""
    if site := request.headers.get("Sec-Fetch-Site"):
        foreign = site not in ("same-origin", "none")
    else:
        foreign = request.origin is not None and _authority(request.origin) != request.headers.get("Host", "").lower()
    if foreign:
        raise Forbidden("The request came from a page of another site. Make it from failfit's own pages.")


def _authority(origin: str) -> str | None:
    try:
        return urlsplit(origin).netloc.lower() or None
    except ValueError:
        return None


def _admit() -> Response | None:
    if not service().settings.token:
        _refuse_strangers()
    if request.method not in _SAFE_METHODS:
        _refuse_other_sites()
    if not service().settings.token or request.endpoint in _OPEN or signed_in():
        return None
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and is_token(given.strip()):
        return None
    if request.path.startswith("/api/"):
        detail = "The token is missing or wrong. Send the header `Authorization: Bearer` with it."
        raise Unauthorized(detail, www_authenticate=WWWAuthenticate("bearer"))
    wanted = request.full_path.rstrip("?") if request.method == "GET" else None
    return redirect(url_for("session.form", next=wanted), 303)


def _harden(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICIES.get(request.blueprint or "", _PAGE)
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def register_guard(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_harden)
