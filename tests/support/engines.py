"""Three independent spreadsheet engines, as judges of the formulas."""

import math
import re
import subprocess
from datetime import date
from functools import lru_cache

from qis_workbook.model.addresses import address_of
from qis_workbook.reader.formats.opening import open_book
from tests.support.environment import program
from tools.patching import edit_parts

PLANTED = 987654.321

_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def with_planted_results(data):
    """Every stored result made wrong, so that an engine cannot agree without recalculating."""

    def plant(name, xml):
        if "worksheets/sheet" not in name:
            return xml
        xml, count = re.subn(r'(?: t="str")?>(<f>[^<]*</f>)<v>[^<]*</v>', rf">\1<v>{PLANTED}</v>", xml)
        assert count == xml.count("<f>")
        return xml

    return edit_parts(data, plant)


def soffice(folder, *arguments):
    """Run LibreOffice with a profile of its own, under which it recalculates whatever it opens."""
    profile = folder / "profile"
    if not profile.exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    command = [program("soffice", "libreoffice"), f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    subprocess.run([*command, *map(str, arguments)], check=True, capture_output=True, timeout=900)


def saved_by_libreoffice(workbooks, folder, extension="xlsx"):
    """`{name: bytes}` after LibreOffice has opened, recalculated and saved each. One start serves all."""
    paths = {name: folder / f"{name}.xlsx" for name in workbooks}
    for name, data in workbooks.items():
        paths[name].write_bytes(data)
    soffice(folder, "--convert-to", extension, "--outdir", folder / "saved", *paths.values())
    return {name: (folder / "saved" / f"{name}.{extension}").read_bytes() for name in workbooks}


@lru_cache(maxsize=4)
def stored_results(data):
    """`{(sheet, position): value}` for every formula of a workbook."""
    tabs = open_book(data, "workbook").tabs
    return {(tab.name, at): tab.contents.values.get(at) for tab in tabs for at in tab.contents.formulas}


def formualizer_results(data):
    import formualizer  # Wine cannot load it, and runs tests that need the rest of this module

    workbook = formualizer.load_workbook_bytes(with_planted_results(data))
    workbook.evaluate_all()
    return {
        (sheet, at): workbook.get_value(sheet, at[0] + 1, at[1] + 1) for sheet, at in stored_results(data)
    }


def gnumeric_results(data, folder):
    source, saved = folder / "for-gnumeric.xlsx", folder / "by-gnumeric.xlsx"
    source.write_bytes(with_planted_results(data))
    command = [program("ssconvert"), "--recalc", "--export-type=Gnumeric_Excel:xlsx2", source, saved]
    subprocess.run(command, check=True, capture_output=True, timeout=900)
    return stored_results(saved.read_bytes())


def disagreements(ours, theirs, scale):
    """Where two sets of results differ by over 1e-9. `scale` is the size of the return's largest input."""
    assert ours.keys() == theirs.keys()
    return [
        f"{sheet}!{address_of(*at)}: {value!r}, but {theirs[sheet, at]!r}"
        for (sheet, at), value in ours.items()
        if not _agree(value, theirs[sheet, at], scale)
    ]


def _agree(ours, theirs, scale):
    if isinstance(ours, date):
        return theirs in (ours, (ours - date(1899, 12, 30)).days)
    if isinstance(ours, str):
        return ours == theirs
    # A difference of two nearly equal amounts keeps their last-digit noise.
    is_number = isinstance(theirs, int | float) and not isinstance(theirs, bool)
    return is_number and math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-14 * scale + 1e-12)
