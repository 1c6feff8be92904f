"""Encrypted workbooks, which all come in the container of an `.xls`.

Protect Workbook makes Excel encrypt a file under a public password, which it tries before it asks for one.
"""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from qis_workbook.errors import UnreadableError
from qis_workbook.reader import limits
from qis_workbook.reader.formats.refusals import password_protected

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_PUBLIC_PASSWORD = "VelvetSweatshop"
_USUAL_HASHINGS = 100_000
_KEY_RECORD, _SHEET_RECORD = 0x2F, 0x85
_CLEAR_RECORDS = (0x809, 0xE1, 0x138, 0x194, 0x195, 0x196)  # [MS-XLS] 2.2.10


def is_encrypted_package(data: bytes) -> bool:
    return data.startswith(SIGNATURE) and _has_stream(data, "EncryptedPackage")


def refuse_managed_rights(data: bytes, name: str) -> None:
    if data.startswith(SIGNATURE) and (
        _has_stream(data, "DRMEncrypted") or _has_stream(data, "DRMDataSpace")
    ):
        raise UnreadableError(
            f"{name} is encrypted by a sensitivity label or by rights management. "
            "Ask its owner for a copy under a label that does not encrypt."
        )


def unlocked(data: bytes, name: str) -> bytes:
    """The zipped package, or the records of an `.xls`, if Excel would open the file without asking."""
    limits.check_size(data, limits.MAX_XLS_BYTES, name)
    import msoffcrypto

    with suppress(Exception):  # a wrong key is one of many things that it raises
        locked, plain = msoffcrypto.OfficeFile(io.BytesIO(data)), io.BytesIO()
        if getattr(locked, "info", {}).get("spinValue", 0) <= _USUAL_HASHINGS:  # a file may ask for billions
            locked.load_key(password=_PUBLIC_PASSWORD)
            if locked.format == "xls97":
                return _decrypted_records(locked)
            locked.decrypt(plain)
            return plain.getvalue()
    raise password_protected(name)


def records(stream: bytes, offset: int = 0) -> Iterator[tuple[int, int, int]]:
    """The kind of each record of an `.xls`, and where its body starts and ends."""
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, offset)
        start, offset = offset + 4, offset + 4 + size
        yield kind, start, offset


def _decrypted_records(locked: Any) -> bytes:
    """The library's own way fails on the padding of a small workbook, and writes a plain copy to disk."""
    from msoffcrypto.method.rc4 import DocumentRC4
    from msoffcrypto.method.rc4_cryptoapi import DocumentRC4CryptoAPI

    cipher = {"rc4": DocumentRC4, "rc4_cryptoapi": DocumentRC4CryptoAPI}[locked.type]
    key = (_PUBLIC_PASSWORD, locked.salt, *([] if cipher is DocumentRC4 else [locked.keySize]))
    stream: bytes = locked.data.workbook.getvalue()
    plain = bytearray(cipher.decrypt(*key, io.BytesIO(stream), blocksize=1024).getvalue())
    for kind, start, end in records(stream):
        clear = end if kind in _CLEAR_RECORDS else start + 4 * (kind == _SHEET_RECORD)
        plain[start - 4 : clear] = stream[start - 4 : clear]
        if kind == _KEY_RECORD:
            plain[start - 4 : start - 2] = bytes(2)  # now a record of no known kind
    return bytes(plain)


def _has_stream(data: bytes, name: str) -> bool:
    return name.encode("utf-16-le") in data
