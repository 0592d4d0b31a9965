"""How the broker's certificate is checked, and what to do when TLS fails."""

import ssl
from pathlib import Path
from shlex import quote
from typing import NoReturn

from controller.errors import BadInput
from controller.rig.transports import Mqtt

_AUTHORITY = (
    "Set mqtt.ca_file to the certificate of the CA that signed the broker's. The two must have different subjects, "
    "and the broker must send any certificates that lie between them."
)
_DATES = "Check this computer's clock, and the dates of the broker's and the CA's certificates. Renew one that is out."
_WEAK = "Make the broker's and the CA's certificates again, with SHA-256 and keys of 2048 bits or more."
_NAME = (
    "Set mqtt.host to a name in the broker's certificate: one of its subjectAltName, or its CN if it has none. "
    "An address counts only in a subjectAltName, as IP:ADDRESS."
)
# By OpenSSL's X509_V_ERR numbers, for which Python has no names.
_CERTIFICATE_REMEDIES = {
    **dict.fromkeys((2, 7, 18, 19, 20, 21), _AUTHORITY),
    **dict.fromkeys((9, 10), _DATES),
    **dict.fromkeys((62, 64), _NAME),
    **dict.fromkeys((66, 67, 68), _WEAK),
}
_ANY_CERTIFICATE = "Make the certificates again as `man mosquitto-tls` shows, and set mqtt.ca_file to the CA's."
_OURS = "Set mqtt.cert_file and mqtt.key_file to a certificate that is in date, from a CA that the broker trusts."
_HANDSHAKE = "Check that mqtt.port is the broker's port for TLS, and that it offers TLS 1.2 or later."


def tls_context(settings: Mqtt, home: Path) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=settings.ca_file and home / settings.ca_file)
    except OSError as error:
        raise _unusable("ca_file", home / str(settings.ca_file), error, "a certificate in PEM form") from None
    # The same rules on every Python. From 3.13 the default is strict, which demands extensions that certificates made
    # by Mosquitto's manual lack. The chain, the dates and the host's name are checked either way.
    context.verify_flags = context.verify_flags & ~ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
    if settings.cert_file:
        _load_own(context, home / settings.cert_file, home / (settings.key_file or settings.cert_file))
    return context


def explained(error: ssl.SSLError) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        remedy = _CERTIFICATE_REMEDIES.get(error.verify_code, _ANY_CERTIFICATE)
        return f"The broker's certificate is refused: {error.verify_message.rstrip('.')}. {remedy}"
    reason = (getattr(error, "reason", None) or "the broker hung up").lower().replace("_", " ")
    about_ours = "alert" in reason and ("certificate" in reason or "unknown ca" in reason)
    return f"TLS failed: {reason}. {_OURS if about_ours else _HANDSHAKE}"


def _load_own(context: ssl.SSLContext, certificate: Path, key: Path) -> None:
    def refuse_to_ask() -> NoReturn:
        raise BadInput(
            f"mqtt.key_file in the rig file: {key} is locked with a pass phrase, which a service cannot ask for. "
            f"Name a copy without one, made by: openssl pkey -in {quote(str(key))} -out plain.key"
        )

    try:
        context.load_cert_chain(certificate, key, password=refuse_to_ask)
    except OSError as error:
        paths = certificate if key == certificate else f"{certificate} with the key {key}"
        raise _unusable("cert_file", paths, error, "a PEM certificate with its own key") from None


def _unusable(key: str, paths: object, error: OSError, expected: str) -> BadInput:
    cause = f"this is not {expected}" if isinstance(error, ssl.SSLError) else error.strerror
    return BadInput(f"mqtt.{key} in the rig file: cannot use {paths}: {cause}.")
