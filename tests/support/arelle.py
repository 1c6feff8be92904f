"""Arelle's verdict on XBRL instances: offline, with a taxonomy that was rebuilt from EIOPA's tables.

Arelle runs in a process of its own, which loads the taxonomy once and is forked for each instance.
"""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tests.support.environment import ROOT, shared

RULES = "http://eiopa.europa.eu/rebuilt/{module}/{template}.xsd"


@dataclass(frozen=True)
class Judged:
    errors: list[str]
    """Of XBRL and of the filing rules, and of each blocking rule that fails."""
    failed: dict[str, str]
    """Each of EIOPA's rules that fails, with `error` or `warning`."""
    evaluated: set[str]
    loaded: set[str]
    failures: Counter[str]
    """How often each rule fails."""


def package(version):
    return shared(f"solvency2/filing/{version}/rebuilt-taxonomy.zip")


def judge(paths, module, templates=None):
    """Give all instances of a module in one call. Only the rules of `templates` are loaded, or else all."""
    rules = [RULES.format(module=module.name, template=template) for template in templates or ["all"]]
    order = [
        str(package(module.taxonomy.version)),
        module.entry_point,
        rules,
        [str(Path(p).resolve()) for p in paths],
    ]
    done = subprocess.run(
        [sys.executable, "-m", __name__, json.dumps(order)], capture_output=True, encoding="utf-8", cwd=ROOT
    )
    verdicts = [_judged(json.loads(line)) for line in done.stdout.splitlines()]
    assert len(verdicts) == len(paths), done.stderr
    return verdicts


def _judged(log):
    errors, failed, evaluated, loaded, failures = [], {}, set(), set(), Counter()
    for level, code, text in log:
        if count := re.search(r"Assertion (\S+) evaluations : (\d+) satisfied, (\d+) not", text):
            loaded.add(rule := count[1].partition(".")[0])  # after the point stands a row or column
            failures[rule] += int(count[3])
            if int(count[2]) + int(count[3]):
                evaluated.add(rule)
        elif code.startswith("message:"):
            failed[code.removeprefix("message:").partition(".")[0]] = severity = text.split()[0].lower()
            errors += [f"{code} {text}"] * (severity == "error")
        elif level not in ("DEBUG", "INFO", "WARNING"):
            errors.append(f"{code} {text}")
    return Judged(errors, failed, evaluated, loaded, +failures)


def _text(record):
    """A rule's own message may hold a per cent sign."""
    try:
        return record.getMessage()
    except (TypeError, ValueError):
        return str(record.msg)


def _serve(archive, entry_point, rules, paths):
    import gc

    from arelle import Cntlr, ModelDocument, ModelFormulaObject, PackageManager, PluginManager, XmlValidate
    from arelle.formula import XPathParser

    gc.disable()
    controller = Cntlr.Cntlr(logFileName="logToBuffer", disable_persistent_config=True)
    controller.webCache.workOffline = True
    PluginManager.addPluginModule("validate/EBA")
    PluginManager.reset()
    manager = controller.modelManager
    manager.loadCustomTransforms()
    manager.validateDisclosureSystem = True
    manager.disclosureSystem.select("eiopa")
    manager.formulaOptions = ModelFormulaObject.FormulaOptions({"traceAssertionResultCounts": True})
    PackageManager.addPackage(controller, archive)
    PackageManager.rebuildRemappings(controller)
    model = manager.load(entry_point)
    for address in rules:
        ModelDocument.load(model, address, isDiscovered=True, isSupplemental=True)
    # Or each fork would do this again. What it logs is in every verdict.
    for document in model.urlDocs.values():
        XmlValidate.validate(model, document.xmlRootElement)
    XPathParser.initializeParser(manager)
    for assertion in model.modelVariableSets:
        assertion.compile()
    gc.freeze()
    gc.enable()
    for path in paths:
        if child := os.fork():
            os.waitpid(child, 0)
            continue
        model.modelDocument = ModelDocument.load(model, path, isEntry=True)
        model.relationshipSets.clear()
        manager.validate()
        records = controller.logHandler.logRecordBuffer
        print(
            json.dumps([[r.levelname, getattr(r, "messageCode", ""), _text(r)] for r in records]),
            flush=True,
        )
        os._exit(0)


if __name__ == "__main__":
    _serve(*json.loads(sys.argv[1]))
