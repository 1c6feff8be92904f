"""Each undertaking's returns, and the one of them that counts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import PurePath

from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.receipts import Firm, Receipt
from qis_workbook.supervisor.undertakings.matching import Directory, Identity, identity
from qis_workbook.validation.report import Verdict, tally

# Files that are copied together get times that differ by chance.
_SAME_TIME = timedelta(seconds=2)


@dataclass(frozen=True, eq=False)
class Version:
    delivery: Delivery
    receipt: Receipt

    @property
    def file(self) -> str:
        return self.delivery.name

    @property
    def is_accepted(self) -> bool:
        return self.receipt.report.verdict is Verdict.ACCEPTED

    @property
    def saved(self) -> datetime:
        return self.delivery.saved or datetime.min

    @property
    def date(self) -> str:
        return self.receipt.firm.date if self.receipt.firm else ""

    @property
    def who(self) -> Identity:
        firm = self.receipt.firm
        return identity(firm.id, firm.name, firm.country) if firm else identity("", "", None)


@dataclass(frozen=True, eq=False)
class Undertaking:
    """The returns of one undertaking for one study. A file that does not say whose it is stands alone."""

    versions: Sequence[Version]
    """The earliest first."""
    current: Version
    """The one that counts; or if none is accepted, the latest."""

    @property
    def firm(self) -> Firm | None:
        return self.current.receipt.firm

    @property
    def why(self) -> str:
        """Why the current version counts, or why none does."""
        current, others = self.current, [each for each in self.versions if each is not self.current]
        if not current.is_accepted:
            return "No version is accepted." if others else self.fate_of(current)
        if not others:
            return "It is the only version."
        later = self.versions[self.versions.index(current) + 1 :]
        rivals = [each for each in others if each.is_accepted and not self._is_copy(each)]
        if any(each.date != current.date for each in rivals):
            reason = f"It is the latest accepted version for {current.date}."
        elif any(abs(current.saved - each.saved) <= _SAME_TIME for each in rivals):
            reason = "It is the last by name of accepted versions that were saved at the same time."
        elif rivals:
            reason = f"It is the latest accepted version, saved {current.saved:%Y-%m-%d %H:%M}."
        elif any(each.is_accepted for each in others):
            reason = "Its accepted versions have the same inputs."
        else:
            reason = "It is the only accepted version."
        return reason + " A later one was rejected." * any(not each.is_accepted for each in later)

    def fate_of(self, version: Version) -> str:
        """What became of one version."""
        report, current = version.receipt.report, self.current
        if report.verdict is Verdict.UNREADABLE:
            return report.findings[0].message
        if not version.is_accepted:
            instead = f" {current.file}, from the same undertaking, counts instead." * current.is_accepted
            return f"It has {tally(report.findings)}.{instead}"
        if version is current:
            return "It counts."
        if self._is_copy(version):
            return f"It is a copy of {current.file}, which counts."
        renamed = " It has the same identifier but another name: check that this is one undertaking."
        return f"It is superseded by {current.file}." + renamed * (version.who.name != current.who.name)

    def _is_copy(self, version: Version) -> bool:
        return version.receipt.digest == self.current.receipt.digest


def undertakings_among(versions: Sequence[Version]) -> list[Undertaking]:
    """In the order of their first files."""
    directories: dict[str | None, Directory[list[Version]]] = {}
    groups: dict[Version, list[Version]] = {}
    # Those with an identifier come first, so that a return without one cannot join two of them.
    for version in sorted(versions, key=lambda each: not each.who.id):
        directory = directories.setdefault(version.receipt.report.study, Directory())
        if (group := directory.find(version.who)) is None:
            directory.add(version.who, group := [])
        group.append(version)
        groups[version] = group
    distinct = {id(groups[version]): groups[version] for version in versions}.values()
    dates = Counter(date for group in distinct for date in {each.date for each in group if each.is_accepted})
    return [_undertaking(_in_order(group), dates) for group in distinct]


def _undertaking(versions: list[Version], dates: Counter[str]) -> Undertaking:
    """A return for the market's own reporting date beats a later one for another date."""
    accepted = [each for each in reversed(versions) if each.is_accepted]
    current = max(accepted, key=lambda each: (dates[each.date], each.date), default=versions[-1])
    return Undertaking(versions, current)


def _in_order(versions: list[Version]) -> list[Version]:
    """By the time of saving, and where that does not tell, by name."""
    rounds: list[list[Version]] = []
    for version in sorted(versions, key=lambda each: each.saved):
        if not rounds or version.saved - rounds[-1][-1].saved > _SAME_TIME:
            rounds.append([])
        rounds[-1].append(version)
    return [version for together in rounds for version in sorted(together, key=_by_name)]


def _by_name(version: Version) -> str:
    """`a` comes before `a v2`, and that before `a v10`."""
    stem = version.file.removesuffix(PurePath(version.file).suffix).casefold()
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), stem)
