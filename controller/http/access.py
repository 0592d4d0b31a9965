"""Who may ask what. Whoever reaches the API can move a machine, and so could any page in their browser."""

import ipaddress
import secrets
import socket
from enum import StrEnum
from urllib.parse import urlsplit

from pydantic import SecretStr
from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from controller.errors import quoted
from controller.rig.service import Access

GUARDED = ("/api/", "/metrics")
RELAYED = ("forwarded", "x-forwarded-for", "x-real-ip")
SUBMIT = ("POST", "/api/v1/trays")
SETUP = "/api/v1/setup"
TOKEN_PROTOCOL = "token."  # a browser cannot give a WebSocket headers, so it offers its token, in hex, as a protocol

Refused = tuple[int, str]


class Caller(StrEnum):
    INTEGRATOR = "integrator"
    OPERATOR = "operator"
    VISION = "vision"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Gate:
    """ASGI middleware in front of every route."""

    def __init__(self, app: ASGIApp, access: Access, listen_host: str) -> None:
        self._app, self._access = app, access
        self._aliases = {_host_of(f"//{host}") for host in access.hosts} - {""}
        self._names = self._aliases | {listen_host.lower()}
        if not is_loopback(listen_host):
            own = socket.gethostname().lower()
            self._names |= {own, f"{own}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        refused = self._foreign(scope, headers) or self._unauthorised(scope, headers)
        if refused is None:
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before the handshake, this is a 403
        else:
            status, detail = refused
            challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else None
            await JSONResponse({"detail": detail}, status, challenge)(scope, receive, send)

    def _foreign(self, scope: Scope, headers: Headers) -> Refused | None:
        # With DNS rebinding another site's page reaches us as its own origin, but still under its own name.
        authority = headers.get("host", "").lower()
        host, reached_at = _host_of(f"//{authority}"), (scope.get("server") or [None])[0]
        if not (is_loopback(host) or host == reached_at or host in self._names):
            return 403, f"{quoted(host)} is not a name of this rig. Add it to hosts under [access] in the rig file."
        origin = headers.get("origin", "").lower()
        if origin and origin.partition("://")[2] not in (authority, *self._aliases):
            return 403, f"Pages from {quoted(origin)} may not use this rig."
        # A browser sends no Origin for an image or a script, but it does say who is asking.
        if scope["path"].startswith(GUARDED) and headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return 403, "Pages from other sites may not use this rig."
        return None

    def _unauthorised(self, scope: Scope, headers: Headers) -> Refused | None:
        if not scope["path"].startswith(GUARDED):
            return None
        if self._access.operator_token is None:
            if any(name in headers for name in RELAYED):
                return 403, "A proxy puts this rig on the network. Set operator_token under [access] in the rig file."
            return None
        caller, request = caller_of(scope, self._access), (scope.get("method", "GET"), scope["path"])
        if caller is None:
            return 401, "This rig needs a token from [access] in its rig file, sent as: Authorization: Bearer TOKEN"
        if caller is not Caller.INTEGRATOR and self._access.integrator_token and scope["path"].startswith(SETUP):
            return 403, "Set-up needs the integrator token."
        if caller is Caller.VISION and request[0] not in ("GET", "HEAD") and request != SUBMIT:
            return 403, "The vision token may only submit maps and read. This needs the operator token."
        return None


def caller_of(scope: Scope, access: Access) -> Caller | None:
    """Where there is no integrator token, the operator is the integrator too. With no token at all, everyone is."""
    offered = _offered_token(scope, Headers(scope=scope))
    if access.operator_token is None or _matches(offered, access.integrator_token or access.operator_token):
        return Caller.INTEGRATOR
    if _matches(offered, access.operator_token):
        return Caller.OPERATOR
    return Caller.VISION if _matches(offered, access.vision_token) else None


def _host_of(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _offered_token(scope: Scope, headers: Headers) -> bytes:
    for protocol in scope.get("subprotocols", ()):
        if protocol.startswith(TOKEN_PROTOCOL):
            try:
                return bytes.fromhex(protocol.removeprefix(TOKEN_PROTOCOL))
            except ValueError:
                return b""
    scheme, _, token = headers.get("authorization", "").partition(" ")
    return token.strip().encode() if scheme.lower() == "bearer" else b""


def _matches(offered: bytes, token: SecretStr | None) -> bool:
    return token is not None and secrets.compare_digest(offered, token.get_secret_value().encode())
