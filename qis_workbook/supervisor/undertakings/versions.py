"""Each undertaking's returns, and the one of them that counts.

A file's own time is never asked, since copying, zipping and uploading all change it.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from qis_workbook.errors import UsageError
from qis_workbook.supervisor.inbox.deliveries import Delivery
from qis_workbook.supervisor.inbox.receipts import Firm, Receipt
from qis_workbook.supervisor.undertakings.matching import Directory, Identity, identity
from qis_workbook.validation.report import Verdict, tally
from qis_workbook.wording import listed

_VERSION_NUMBER = re.compile(r"(?<![a-z])v(?:ersion)?[ ._-]?(\d{1,9}(?:\.\d{1,9})*)")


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
    def study(self) -> str | None:
        return self.receipt.firm.study if self.receipt.firm else None

    @property
    def date(self) -> str:
        return self.receipt.firm.date if self.receipt.firm else ""

    @property
    def who(self) -> Identity:
        firm = self.receipt.firm
        return identity(firm.id, firm.name, firm.country) if firm else identity("", "", None)

    @property
    def numbered(self) -> tuple[str, tuple[int, ...]]:
        """`Alpha v2.xlsx` is version 2 of `alpha`."""
        stem = PurePath(self.delivery.parts[-1]).stem.casefold()
        number = [int(each) for found in _VERSION_NUMBER.findall(stem) for each in found.split(".")]
        return "".join(filter(str.isalnum, _VERSION_NUMBER.sub("", stem))), tuple(number)

    def is_copy_of(self, other: "Version") -> bool:
        return self.receipt.digest == other.receipt.digest

    def follows(self, other: "Version") -> bool:
        """By reporting date; else if their times of saving or their numbers say so, and neither denies it."""
        if self.date and other.date and self.date != other.date:
            return self.date > other.date
        (name, number), (other_name, other_number) = self.numbered, other.numbered
        saved, other_saved = self.receipt.saved, other.receipt.saved
        if saved and other_saved and saved != other_saved:
            return saved > other_saved and (number or (1,)) >= other_number
        return name == other_name and number > other_number > ()


@dataclass(frozen=True, eq=False)
class Undertaking:
    """The returns of one undertaking for one study. A file that does not say whose it is stands alone."""

    versions: Sequence[Version]
    current: Version
    """The one that counts; or if none does, the last."""
    reason: str = ""
    is_undecided: bool = False
    """Whether the operator must choose among its accepted versions."""

    @property
    def firm(self) -> Firm | None:
        return self.current.receipt.firm

    @property
    def accepted(self) -> list[Version]:
        return [each for each in self.versions if each.is_accepted]

    @property
    def why(self) -> str:
        """Why the current version counts, or why none does."""
        if not self.current.is_accepted:
            return "No version is accepted." if len(self.versions) > 1 else self.fate_of(self.current)
        is_outdated = any(each.follows(self.current) for each in self.versions if not each.is_accepted)
        return self.reason + " A later one was rejected." * is_outdated

    def fate_of(self, version: Version) -> str:
        """What became of one version."""
        report, current = version.receipt.report, self.current
        if report.verdict is Verdict.UNREADABLE:
            return report.findings[0].message
        if not version.is_accepted:
            instead = f" {current.file}, from the same undertaking, counts instead."
            return (
                f"It has {tally(report.findings)}.{instead * (current.is_accepted and not self.is_undecided)}"
            )
        if self.is_undecided:
            return "It counts if you choose it."
        if version is current:
            return "It counts."
        if version.is_copy_of(current):
            return f"It is a copy of {current.file}, which counts."
        return f"It is superseded by {current.file}."


def undertakings_among(versions: Sequence[Version], use: Iterable[str]) -> list[Undertaking]:
    """In the order of their first files. `use` names the files that the operator has chosen."""
    directories: dict[str | None, Directory[list[Version]]] = {}
    groups: dict[Version, list[Version]] = {}
    # Those with an identifier come first, so that a return without one cannot join two of them.
    for version in sorted(versions, key=lambda each: not each.who.id):
        directory = directories.setdefault(version.study, Directory())
        if (group := directory.find(version.who)) is None:
            directory.add(version.who, group := [])
        group.append(version)
        groups[version] = group
    distinct = {id(groups[version]): groups[version] for version in versions}.values()
    dates = Counter(date for group in distinct for date in {each.date for each in group if each.is_accepted})
    chosen = {_meant(name, versions) for name in use}
    return [
        _undertaking(sorted(own, key=_order), dates, chosen)
        for group in distinct
        for own in _told_apart(group, chosen)
    ]


def _meant(name: str, versions: Sequence[Version]) -> Version:
    """By its whole name, or by as much of its end as tells it from the others."""
    parts = PurePath(name).parts
    found = [each for each in versions if each.file == name] or [
        each for each in versions if Path(each.file).absolute().parts[-len(parts) :] == parts
    ]
    if len(found) > 1:
        raise UsageError(f"{name} could be {listed([each.file for each in found])}. Name its folder too.")
    if not found or not found[0].is_accepted:
        raise UsageError(f"{name} is not among the accepted returns, so it cannot count. Choose another.")
    return found[0]


def _told_apart(group: list[Version], chosen: Collection[Version]) -> Iterator[list[Version]]:
    """To choose a return under each of two names is to say that two undertakings share an identifier."""
    if sum(each in chosen for each in group) < 2:
        yield group
        return
    for name in dict.fromkeys(each.who.name for each in group):
        yield [each for each in group if each.who.name == name]


def _undertaking(versions: list[Version], dates: Counter[str], chosen: Collection[Version]) -> Undertaking:
    accepted = [each for each in versions if each.is_accepted]
    if len(own := [each for each in accepted if each in chosen]) > 1:
        raise UsageError(f"{listed([each.file for each in own])} are of one undertaking. Choose only one.")
    if own:
        return Undertaking(versions, own[0], "It was chosen.")
    if len(accepted) < 2:
        only = "only accepted" if len(versions) > 1 else "only"
        return Undertaking(versions, (accepted or versions)[-1], f"It is the {only} version.")
    if len({each.who.name for each in accepted} - {""}) > 1:
        doubt = "They share an identifier, but not a name. Choose one, or one for each undertaking."
        return Undertaking(versions, accepted[-1], doubt, is_undecided=True)
    # A return for the market's own reporting date beats a later one for another date.
    date = max((each.date for each in accepted), key=lambda date: (dates[date], date))
    timely = [each for each in accepted if each.date == date]
    for latest in reversed(timely):
        rivals = [each for each in timely if not each.is_copy_of(latest)]
        if not all(map(latest.follows, rivals)):
            continue
        if len(timely) < len(accepted):
            return Undertaking(versions, latest, f"It is the latest accepted version for {date}.")
        if not rivals:
            return Undertaking(versions, latest, "Its accepted versions have the same inputs.")
        saved = latest.receipt.saved
        sign = f"saved {saved:%Y-%m-%d %H:%M} UTC" if saved else "by the number in its name"
        return Undertaking(versions, latest, f"It is the latest accepted version, {sign}.")
    doubt = "Its returns do not tell which is the latest, or disagree on it. Choose one."
    return Undertaking(versions, timely[-1], doubt, is_undecided=True)


def _order(version: Version) -> tuple[str, float, tuple[int, ...], str]:
    saved = version.receipt.saved
    return version.date, saved.timestamp() if saved else 0, version.numbered[1], version.delivery.parts[-1]
