"""The server's certificate, its key, and the authority of its clients."""

from __future__ import annotations

import ssl
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import grpc
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePublicKey
from cryptography.x509.oid import PublicKeyAlgorithmOID as Algorithm

from batchloom.plant.findings import Fault, InputError
from batchloom.server.settings import Settings

_SERVED = ("RSA", "P-256", "P-384")
_KEY_NAMES = {
    Algorithm.RSAES_PKCS1_v1_5: "RSA",
    Algorithm.RSASSA_PSS: "RSA-PSS",
    Algorithm.ED25519: "Ed25519",
    Algorithm.ED448: "Ed448",
    Algorithm.DSA: "DSA",
}
_CURVE_NAMES = {"secp256r1": "P-256", "secp384r1": "P-384", "secp521r1": "P-521"}


class Certificates:
    """What new connections get. Raises InputError for files that cannot be served."""

    def __init__(self, chain: Path, key: Path, authority: Path | None) -> None:
        self._paths = chain, key, authority
        self._fresh: deque[grpc.ServerCertificateConfiguration] = deque(maxlen=1)
        self.credentials = grpc.dynamic_ssl_server_credentials(
            self._read(), self._take_fresh, authority is not None
        )
        self.http_context = self._context
        self.http_context.sni_callback = self._use_latest

    def reload(self) -> None:
        """Read the files again. If they are unusable, the earlier ones stay."""
        self._fresh.append(self._read())

    def _take_fresh(self) -> Any:
        """gRPC asks before each handshake, on a thread of its own. None keeps what it has."""
        with suppress(IndexError):
            return self._fresh.pop()
        return None

    def _use_latest(self, connection: Any, name: str | None, context: ssl.SSLContext) -> None:
        """OpenSSL asks at each handshake over HTTP, also where the client gives no name."""
        connection.context = self._context

    def _read(self) -> grpc.ServerCertificateConfiguration:
        chain, key, authority = self._paths
        pair = _bytes(key), _bytes(chain)
        trusted = None if authority is None else _bytes(authority)
        # gRPC reports a bad file only as a failure to bind or to shake hands.
        trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            kind = _key_name(x509.load_pem_x509_certificate(pair[1]))
            if kind in _SERVED:
                trial.load_cert_chain(chain, key, password="")
        except (OSError, ValueError):
            _refuse(chain, f"needs a PEM certificate, and its PEM key in {key} without password")
        if kind not in _SERVED:
            _refuse(chain, f"its key is {kind}, which gRPC cannot serve; use RSA, P-256 or P-384")
        if authority is not None:
            try:
                trial.load_verify_locations(authority)
            except OSError:
                _refuse(authority, "holds no PEM certificate")
            trial.verify_mode = ssl.CERT_REQUIRED
        trial.num_tickets = 0  # a resumed session would outlive its authority
        trial.options |= ssl.OP_NO_TICKET
        self._context = trial
        return grpc.ssl_server_certificate_configuration([pair], trusted)


def server_certificates(settings: Settings) -> Certificates | None:
    """Those that the settings name, if any."""
    if settings.tls_cert is None or settings.tls_key is None:
        return None
    return Certificates(settings.tls_cert, settings.tls_key, settings.tls_client_ca)


def _key_name(certificate: x509.Certificate) -> str:
    algorithm = certificate.public_key_algorithm_oid
    if algorithm != Algorithm.EC_PUBLIC_KEY:
        return _KEY_NAMES.get(algorithm, f"of the kind {algorithm.dotted_string}")
    try:
        key = certificate.public_key()
    except (UnsupportedAlgorithm, ValueError):
        return "on an unusual curve"
    assert isinstance(key, EllipticCurvePublicKey)
    return _CURVE_NAMES.get(key.curve.name, key.curve.name)


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        _refuse(path, error.strerror or "")


def _refuse(path: Path, message: str) -> NoReturn:
    raise InputError([Fault(place=str(path), message=message)]) from None
