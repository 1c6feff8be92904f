"""Reads the table "From source to keys" of a study's page."""

import re

from tests.support.environment import ROOT


def sources_listed(study):
    """The entries of its first column."""
    page = (ROOT / "docs" / "studies" / f"{study}.md").read_text(encoding="utf-8")
    section = page.partition("\n## From source to keys")[2].partition("\n## ")[0]
    rows = [line.split("|") for line in section.splitlines() if line.startswith("|") and "`" in line]
    return {entry.strip() for row in rows for entry in row[1].split(",")}


def paragraphs_listed(study):
    spans = filter(None, (re.fullmatch(r"¶(\d+)(?:-(\d+))?", entry) for entry in sources_listed(study)))
    return {number for span in spans for number in range(int(span[1]), int(span[2] or span[1]) + 1)}
