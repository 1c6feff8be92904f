"""A cell's official code, such as S.28.01.R0020.C0020: a template, a row and a column."""

from typing import NamedTuple


class Code(NamedTuple):
    template: str
    row: str
    column: str


def split_code(code: str) -> Code:
    """A code with fewer than three parts is a template's name and nothing else."""
    parts = code.rsplit(".", 2)
    return Code(*parts) if len(parts) == len(Code._fields) else Code(code, "", "")
