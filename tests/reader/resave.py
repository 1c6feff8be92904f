"""Has LibreOffice save workbooks again. `--convert-to` needs a start for each format; a macro needs one."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

_FILTERS = {"xls": "MS Excel 97", "ods": "calc8", "xlsx": "Calc MS Excel 2007 XML"}
_LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'
_PROFILE = {
    # A profile that is not marked as complete has its macros replaced by the defaults.
    "registrymodifications.xcu": '<oor:items xmlns:oor="http://openoffice.org/2001/registry">'
    '<item oor:path="/org.openoffice.Setup/Office">'
    '<prop oor:name="ooSetupInstCompleted" oor:op="fuse"><value>true</value></prop></item></oor:items>',
    "basic/script.xlc": f'<library:libraries {_LIBRARY}><library:library library:name="Standard" '
    'library:link="false"/></library:libraries>',
    "basic/Standard/script.xlb": f'<library:library {_LIBRARY} library:name="Standard">'
    '<library:element library:name="Resave"/></library:library>',
}
_MODULE = """<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Resave">
Sub Save(source, target, filterName)
    Dim options(0) As New com.sun.star.beans.PropertyValue
    options(0).Name = "Hidden" : options(0).Value = True
    document = StarDesktop.loadComponentFromURL(source, "_blank", 0, options())
    document.calculateAll()
    options(0).Name = "FilterName" : options(0).Value = filterName
    document.storeToURL(target, options())
    document.close(True)
End Sub

Sub Main
{calls}
End Sub
</script:module>"""


def saved_in_every_format(originals: list[Path], folder: Path) -> dict[str, bytes]:
    """The recalculated files, by names such as `original.ods`."""
    soffice = shutil.which("soffice")
    if soffice is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice (soffice) is not installed")
    profile, saved = folder / "profile", folder / "saved"
    calls = "\n".join(
        f'Save("{path.as_uri()}", "{(saved / f"{path.stem}.{extension}").as_uri()}", "{name}")'
        for path in originals
        for extension, name in _FILTERS.items()
    )
    saved.mkdir()
    (profile / "user/basic/Standard").mkdir(parents=True)
    for name, content in (_PROFILE | {"basic/Standard/Resave.xba": _MODULE.format(calls=calls)}).items():
        (profile / "user" / name).write_text(content, encoding="utf-8")
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]
    subprocess.run([*command, "macro:///Standard.Resave.Main"], check=True, capture_output=True, timeout=60)
    return {path.name: path.read_bytes() for path in saved.iterdir()}
