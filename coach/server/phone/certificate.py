"""The certificate that lets a phone's browser use its camera. Nobody vouches for it, so the browser warns once."""

import ipaddress
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from coach.library.folder import replacing, storing

#: Browsers refuse one that lasts more than 398 days.
LIFETIME, RENEWED_BEFORE = timedelta(days=390), timedelta(days=30)


def ensure_certificate(path: Path, host: str, now: datetime | None = None) -> None:
    """Leave at `path` a private key and a certificate for `host`. One that is still good is kept."""
    now = now or datetime.now(UTC)
    name: x509.GeneralName = x509.DNSName(host)
    with suppress(ValueError):
        name = x509.IPAddress(ipaddress.ip_address(host))
    with suppress(OSError, ValueError, TypeError, x509.ExtensionNotFound):
        kept, own = (
            x509.load_pem_x509_certificate(path.read_bytes()),
            serialization.load_pem_private_key(path.read_bytes(), None),
        )
        names = kept.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        in_date = kept.not_valid_before_utc <= now < kept.not_valid_after_utc - RENEWED_BEFORE
        if name in names and in_date and own.public_key() == kept.public_key():
            return
    key, subject = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "coach")]),
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # the phone's clock may be behind
        .not_valid_after(now + LIFETIME)
        .add_extension(x509.SubjectAlternativeName([name]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    with storing("keep the phone's certificate", path.parent), replacing(path) as scratch:
        scratch.touch(0o600)
        scratch.write_bytes(secret + certificate.public_bytes(pem))
