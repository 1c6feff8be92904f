"""Seeded damage to the bytes of a file."""

import random

from qis_workbook.errors import UnreadableError
from qis_workbook.reader.formats.grid import Contents
from tests.reader.packages import every_tab, unzipped, zipped


def damaged(data: bytes, rng: random.Random) -> bytes:
    at, length = rng.randrange(len(data)), rng.choice([1, 1, 1, 2, 4, 40])
    noise = rng.choice([rng.randbytes(length), bytes(rng.choices(b'0189-AZ"<>/ ', k=length)), b""])
    return data[:at] if rng.random() < 0.1 else data[:at] + noise + data[at + length :]


def with_a_damaged_part(data: bytes, rng: random.Random) -> bytes:
    parts = unzipped(data)
    name = rng.choice([name for name, content in parts.items() if content and "theme" not in name])
    return zipped(parts | {name: damaged(parts[name], rng)})


def outcome(data: bytes) -> dict[str, Contents] | None:
    """What is read, or `None` for a clean refusal. Any other exception fails the test."""
    try:
        return every_tab(data)
    except UnreadableError:
        return None
