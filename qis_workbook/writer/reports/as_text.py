"""A document as plain text. Nothing in it can start a line of its own, or command a terminal."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from qis_workbook.wording import columns, one_line
from qis_workbook.writer.reports.document import (
    Block,
    Document,
    Findings,
    Row,
    Section,
    Sentences,
    Table,
    Tree,
    present,
)

_WIDTH = 100


def as_text(document: Document) -> str:
    verdict = [f"{each.word}: {each.detail}." for each in [document.verdict] if each]
    heading = "\n".join(map(one_line, filter(None, [document.title, *document.subtitle(), *verdict])))
    return "\n\n".join([heading, *_paragraphs(document.text or document.body)]) + "\n"


def _paragraphs(blocks: Sequence[Block]) -> Iterator[str]:
    for block in present(blocks):
        match block:
            case Section(title, badge=None):
                yield from (f"== {one_line(title)}", *_paragraphs(block.blocks))
            case Section(title):
                lines = "\n".join(_paragraphs(block.blocks)).splitlines()
                yield "\n    ".join([one_line(f"{title}: {block.badge}"), *lines])
            case Sentences(texts, "prose" | "note"):
                yield from (fill(one_line(str(text)), _WIDTH) for text in texts)
            case Sentences(texts):
                yield "\n".join(one_line(str(text)) for text in texts)
            case Findings(findings):
                yield "\n".join(one_line(str(finding).replace("\n    ", "  ")) for finding in findings)
            case Table():
                yield _aligned(block)
            case Tree():
                yield _aligned(block.as_table())


def _aligned(table: Table) -> str:
    def texts(row: Row) -> list[str]:
        label, *others = ("" if field is None else str(field) for field in row.fields)
        return ["  " * row.indent + label, *others]

    headings = [table.headings[0] or table.title, *table.headings[1:]]
    return columns([headings, *map(texts, table.rows)], table.numeric_columns).removesuffix("\n")
