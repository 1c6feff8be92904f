"""A tab's comments: the remarks of an earlier round go, new ones are added, and the participant's stay."""

import re
from collections.abc import Mapping, Sequence

from qis_workbook.findings import Finding
from qis_workbook.model.addresses import address_of, position_of
from qis_workbook.reader.formats.grid import Position
from qis_workbook.reader.formats.xlsx_sheet import unescaped
from qis_workbook.writer.marking.splicing import Document, Element, LossyEditError
from qis_workbook.writer.workbook.cell_xml import escaped

_AUTHOR, _SIGNATURE = "qis validate", "[qis validate]"
_REMARK = r"\s{0,4}^(?:Error|Warning|Note): .*"
_SIGNED_REMARK = re.compile(f"{_REMARK} {re.escape(_SIGNATURE)}", re.MULTILINE)
# The first release signed as the author of the whole comment.
_FIRST_AUTHOR, _UNSIGNED_REMARK = "qis-workbook", re.compile(_REMARK, re.MULTILINE)
_FONT = '<rPr><sz val="9"/><rFont val="Tahoma"/></rPr>'
_LONGEST = 32_767


def no_comments(namespace: str) -> str:
    return f'<comments xmlns="{namespace}"><authors/><commentList/></comments>'


def remarks(findings: Sequence[Finding]) -> str:
    lines = (f"{each.severity.capitalize()}: {' '.join(each.message.splitlines())}" for each in findings)
    return "\n\n".join(f"{line[: _LONGEST // 2 // len(findings)]} {_SIGNATURE}" for line in lines)


class Comments:
    def __init__(self, data: bytes, new: Mapping[Position, str]) -> None:
        self._document = document = Document(data)
        authors, listed = document.root.child("authors"), document.root.child("commentList")
        if authors is None or listed is None:
            raise LossyEditError("its comments are damaged")
        names = [author.text for author in authors.children]
        self.had_remarks = False
        self.removed: set[Position] = set()
        self.written: dict[Position, str] = {}
        """The whole text of each comment that has new remarks."""
        fresh = dict(new)
        for comment in listed.children:
            at = position_of(comment.get("ref").partition(":")[0])
            author = "".join(names[int(comment.get("authorId", "0")) :][:1])
            added = fresh.pop(at, "")
            if not author.startswith("tc="):  # a thread's stand-in, which Excel does not show
                self._revise(comment, at, author, added)
        if fresh and _AUTHOR not in names:
            document.append(authors, f"<author>{_AUTHOR}</author>")
        number = [*names, _AUTHOR].index(_AUTHOR)
        for at, text in sorted(fresh.items()):
            document.append(
                listed,
                f'<comment ref="{address_of(*at)}" authorId="{number}"><text>{_run(text)}</text></comment>',
            )
        self.written |= fresh
        self.are_none = len(listed.children) + len(fresh) == len(self.removed)

    def edited(self) -> bytes:
        return self._document.edited()

    def _revise(self, comment: Element, at: Position, author: str, added: str) -> None:
        if (body := comment.child("text")) is None:
            return
        runs = list(body.below("t"))
        texts = [unescaped(run.text) for run in runs]
        whole = "".join(texts)[:_LONGEST]
        pattern = _UNSIGNED_REMARK if author == _FIRST_AUTHOR else _SIGNED_REMARK
        earlier = {index for match in pattern.finditer(whole) for index in range(*match.span())}
        own = pattern.sub("", whole).strip()
        self.had_remarks |= bool(earlier)
        if earlier and not own and not added:
            self._document.replace(comment, "")
            self.removed.add(at)
            return
        start = 0
        for run, text in zip(runs, texts, strict=True):
            kept = "".join(c for index, c in enumerate(text, start) if index not in earlier)
            if added and run in body.children:  # a text is either plain, or all in runs
                self._document.replace(run, _run(kept) if kept else "")
            elif kept != text:
                self._document.replace(run, _text(kept))
            start += len(text)
        if added:
            xml = _run(f"\n\n{added}" if own else added)
            if phonetics := body.child("rPh", "phoneticPr"):
                self._document.insert(xml, phonetics)
            else:
                self._document.append(body, xml)
            self.written[at] = f"{own}\n\n{added}".strip()


def _run(text: str) -> str:
    return f"<r>{_FONT}{_text(text)}</r>"


def _text(text: str) -> str:
    return f'<t xml:space="preserve">{escaped(text)}</t>'
