"""An `.xls` written by hand, after Microsoft's [MS-CFB], [MS-XLS] and [MS-OFFCRYPTO]."""

import struct
from hashlib import md5, sha1
from itertools import accumulate

from cryptography.hazmat.decrepit.ciphers.algorithms import ARC4
from cryptography.hazmat.primitives.ciphers import Cipher

_LAST, _NONE = -2, -1
_SALT, _VERIFIER = b"s" * 16, b"v" * 16


def container(name, stream, *, chain_runs_on=False):
    """The sectors: their own table, the directory, two for small streams, and then the stream."""
    stream = stream.ljust(max(4096, -len(stream) % 512 + len(stream)), b"\0")
    last = 3 + len(stream) // 512
    table = [-3, _LAST, _LAST, 4 if chain_runs_on else _LAST, *range(5, last + 1), _LAST]
    directory = b"".join(
        title.encode("utf-16-le").ljust(64, b"\0")
        + struct.pack("<H2B3i36xiQ", 2 * len(title) + 2, kind, 1, _NONE, _NONE, child, start, size)
        for title, kind, child, start, size in (("Root Entry", 5, 1, 3, 64), (name, 2, _NONE, 4, len(stream)))
    )
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, _LAST, 0, 0
    )
    sectors = (header, struct.pack(f"<{len(table)}i", *table), directory.ljust(512, b"\0"), b"", b"")
    return b"".join(sector.ljust(512, b"\xff") for sector in sectors) + stream


def records(numbers, password=None, cipher="rc4"):
    """A tab Data with these numbers down column A, of which the first two cells are merged."""
    opening = [(0x809, struct.pack("<2H12x", 0x600, kind)) for kind in (5, 0x10)]
    head = [opening[0], *([(0x2F, _key_record(password, cipher))] if password else []), (0xE0, bytes(20))]
    sheet_at = sum(4 + len(body) for _, body in head) + 16 + 4
    every = [
        *(*head, (0x85, struct.pack("<I2x2B", sheet_at, 4, 0) + b"Data"), (0x0A, b""), opening[1]),
        *((0x203, struct.pack("<H4xd", row, number)) for row, number in enumerate(numbers)),
        *((0xE5, struct.pack("<5H", 1, 0, 1, 0, 0)), (0x0A, b"")),
    ]
    plain = b"".join(struct.pack("<2H", kind, len(body)) + body for kind, body in every)
    if not password:
        return plain
    blocks = range(len(plain) // 1024 + 1)
    locked = bytearray(b"".join(_rc4(password, cipher, n, plain[n * 1024 :][:1024]) for n in blocks))
    for (kind, body), start in zip(
        every, accumulate((4 + len(b) for _, b in every), initial=0), strict=False
    ):
        end = start + 4 + {0x809: len(body), 0x2F: len(body), 0x85: 4}.get(kind, 0)
        locked[start:end] = plain[start:end]
    return bytes(locked)


def _key_record(password, cipher):
    if cipher == "rc4":
        return (
            struct.pack("<3H", 1, 1, 1)
            + _SALT
            + _rc4(password, cipher, 0, _VERIFIER + md5(_VERIFIER).digest())
        )
    proof = _rc4(password, cipher, 0, _VERIFIER + sha1(_VERIFIER).digest())
    header = struct.pack("<8I2x", 4, 0, 0x6801, 0x8004, 128, 1, 0, 0)
    verifier = struct.pack("<I16s16sI20s", 16, _SALT, proof[:16], 20, proof[16:])
    return struct.pack("<3H2I", 1, 4, 2, 4, len(header)) + header + verifier


def _rc4(password, cipher, block, data):
    word, number = password.encode("utf-16-le"), struct.pack("<I", block)
    if cipher == "rc4":
        key = md5(md5((md5(word).digest()[:5] + _SALT) * 16).digest()[:5] + number).digest()
    else:
        key = sha1(sha1(_SALT + word).digest() + number).digest()[:16]
    return Cipher(ARC4(key), None).encryptor().update(data)
