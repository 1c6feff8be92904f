"""A document as a web page that stands alone. Every value is escaped, and it has no script."""

import os
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from qis_workbook.writer.reports.document import Block, Document, Row, Section, Table, Tags, present


def as_page(document: Document) -> str:
    return _drawn("document.html", document.body, document=document)


def as_fragment(blocks: Sequence[Block]) -> str:
    """For another page, which has the style sheet."""
    return _drawn("body.html", blocks)


def _drawn(template: str, blocks: Sequence[Block], **values: object) -> str:
    """Filters are menus that the style sheet obeys. A class is a number, so no user's text gets into it."""
    tags = sorted({tag for row in _rows(blocks) for tag in _pairs(row.tags)})
    names = {tag: f"t{number}" for number, tag in enumerate(tags)}

    def classes(own: Tags | None) -> list[str]:
        return [] if own is None else ["entry", *(names[tag] for tag in _pairs(own))]

    return _environment().get_template(template).render(blocks=blocks, tags=names, classes=classes, **values)


def _rows(blocks: Sequence[Block]) -> Iterator[Row]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _rows(block.blocks)
        elif isinstance(block, Table):
            yield from block.rows


def _pairs(tags: Tags | None) -> list[tuple[str, str]]:
    return [(menu, choice) for menu, choices in (tags or {}).items() for choice in choices if choice]


def _address(target: str | Path) -> str:
    if isinstance(target, str):
        return f"#{target}"
    return target.as_uri() if target.is_absolute() else quote(os.fsencode(target.as_posix()))


@cache
def _environment() -> Environment:
    loader = PackageLoader(__package__)
    jinja = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    jinja.filters.update(address=_address, present=present, kind=lambda thing: type(thing).__name__)
    return jinja
