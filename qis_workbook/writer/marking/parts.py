"""The parts of an `.xlsx` package, of which a few are changed and all others copied."""

import io
import posixpath
import zipfile
from itertools import count

from qis_workbook.reader.formats.archive import Archive, plain_name, zipped
from qis_workbook.reader.formats.package import Links, links_of, listing_of
from qis_workbook.writer.marking.splicing import Document, tag

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_STRICT_RELATIONSHIPS = "http://purl.oclc.org/ooxml/officeDocument/relationships"
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_OFFICE = "application/vnd.openxmlformats-officedocument"
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Parts:
    def __init__(self, data: bytes) -> None:
        self.archive = Archive(data, "The workbook")
        with zipfile.ZipFile(io.BytesIO(data)) as source:
            self._parts = {plain_name(name): (name, source.read(name)) for name in source.namelist()}

    def __contains__(self, part: str) -> bool:
        return plain_name(part) in self._parts

    def __getitem__(self, part: str) -> bytes:
        return self._parts[plain_name(part)][1]

    def __setitem__(self, part: str, content: bytes) -> None:
        name, _ = self._parts.get(plain_name(part), (part.lstrip("/"), b""))  # a link may start at the root
        self._parts[plain_name(part)] = name, content

    def names(self) -> list[str]:
        """In lower case."""
        return list(self._parts)

    def links(self, part: str) -> Links:
        """As they were in the original."""
        return links_of(self.archive, part)

    def add(self, pattern: str, content: str, kind: str, owner: str, namespace: str) -> tuple[str, str]:
        """A new part, named by `pattern` with a free number, that `owner` links to. Gives its name and id."""
        part = next(name for number in count(1) if (name := pattern.format(number)) not in self)
        self[part] = content.encode()
        self.declare(part, kind if kind == "vmlDrawing" else f"spreadsheetml.{kind}+xml")
        if listing_of(owner) not in self:
            self[listing_of(owner)] = _NO_LINKS
        links = Document(self[listing_of(owner)])
        taken = {each.get("Id") for each in links.root.children}
        link = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        base = RELATIONSHIPS if kind == "vmlDrawing" else relationships_beside(namespace)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{owner.lstrip('/')}"))
        links.append(
            links.root, tag("Relationship", {"Id": link, "Type": f"{base}/{kind}", "Target": target})
        )
        self[listing_of(owner)] = links.edited()
        return part, link

    def remove(self, owner: str, link: str) -> None:
        """The part that `owner` links to under this id."""
        part, links = self.links(owner)[link].part, Document(self[listing_of(owner)])
        for each in links.root.children:
            if each.get("Id") == link:
                links.replace(each, "")
        self[listing_of(owner)] = links.edited()
        self.declare(part, None)
        for name in (part, listing_of(part)):
            self._parts.pop(plain_name(name), None)

    def declare(self, part: str, content_type: str | None) -> None:
        types = Document(self[_TYPES])
        name = f"/{part.lstrip('/')}"
        earlier = [each for each in types.root.children if each.get("PartName").lower() == name.lower()]
        for each in earlier:
            types.replace(each, "")
        if content_type:
            types.append(
                types.root, tag("Override", {"PartName": name, "ContentType": f"{_OFFICE}.{content_type}"})
            )
        self[_TYPES] = types.edited()

    def zipped(self) -> bytes:
        return zipped(self._parts.values())


def relationships_beside(namespace: str) -> str:
    """Strict OOXML has namespaces of its own."""
    return _STRICT_RELATIONSHIPS if "purl.oclc.org" in namespace else RELATIONSHIPS
