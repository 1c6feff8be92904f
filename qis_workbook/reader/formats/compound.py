"""The container of an `.xls` workbook, and of any workbook that is encrypted."""

import io
from contextlib import suppress

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.refusals import password_protected

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# Protect Workbook makes Excel encrypt a file under this public word, which it tries before it asks for one.
_DEFAULT_PASSWORD = "VelvetSweatshop"


def is_encrypted_package(data: bytes) -> bool:
    return data.startswith(SIGNATURE) and _has_stream(data, "EncryptedPackage")


def unlocked(data: bytes, name: str) -> bytes:
    """The workbook in an encrypted file, if Excel would open it without asking."""
    if _has_stream(data, "DRMEncrypted") or _has_stream(data, "DRMDataSpace"):
        raise UnreadableError(
            f"{name} is encrypted by a sensitivity label or by rights management. "
            "Ask its owner for a copy under a label that does not encrypt."
        )
    limits.check_size(data, limits.MAX_XLS_BYTES, name)
    import msoffcrypto

    with suppress(Exception):  # a wrong key is one of many things that it raises
        locked, plain = msoffcrypto.OfficeFile(io.BytesIO(data)), io.BytesIO()
        if getattr(locked, "info", {}).get("spinValue", 0) <= 100_000:  # more than Excel's would take hours
            locked.load_key(password=_DEFAULT_PASSWORD)
            locked.decrypt(plain)
            return plain.getvalue()
    raise password_protected(name)


def _has_stream(data: bytes, name: str) -> bool:
    return name.encode("utf-16-le") in data
