"""Which returns make up the market."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qis_workbook.errors import UsageError
from qis_workbook.supervisor.inbox.receipts import Firm
from qis_workbook.supervisor.undertakings.versions import Undertaking
from qis_workbook.validation.report import Verdict
from qis_workbook.wording import one_line
from qis_workbook.writer.reports.listing import OTHER_STUDY

UNDECIDED = "undecided"
HOW_TO_CHOOSE = (
    "Choose with `--use FILE`, in Python with `use=`, or leave only the right one among the returns."
)


class UndecidedError(UsageError):
    """The operator must first say which version counts."""


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A file that is not in the aggregates. This is for the operator: it names the file."""

    file: str
    cause: str
    """`unreadable`, `rejected`, `other study`, `duplicate` or `what-if`."""
    message: str

    def __str__(self) -> str:
        return one_line(f"{self.file} ({self.cause}): {self.message}")


def commonest_study(undertakings: Sequence[Undertaking]) -> str | None:
    """Among the accepted returns, or without any, among those that can be read."""
    readable = [(each.firm.study, each.current.is_accepted) for each in undertakings if each.firm]
    counts = Counter(study for study, is_accepted in readable if is_accepted)
    counts = counts or Counter(study for study, _ in readable)
    return max(sorted(counts), key=counts.__getitem__, default=None)


def objection_to(undertaking: Undertaking, study: str | None, needs_after: bool = False) -> LeftOut | None:
    """Why even its current version is not in the market, if it is not."""
    current, firm = undertaking.current, undertaking.firm
    if firm is None or not current.is_accepted:
        verdict = current.receipt.report.verdict
        cause = OTHER_STUDY if firm and verdict is Verdict.UNREADABLE else verdict.value
        return LeftOut(current.file, cause, undertaking.fate_of(current))
    if firm.study != study:
        message = f"It is a return for {firm.study}, not for {study}. --study chooses the study."
        return LeftOut(firm.file, OTHER_STUDY, message)
    if undertaking.is_undecided:
        return LeftOut(firm.file, UNDECIDED, _question(undertaking))
    if needs_after and firm.after is None:
        message = "It cannot be calculated under the what-if. `qis export --parameters` tells why."
        return LeftOut(firm.file, "what-if", message)
    return None


def counted_firms(undertakings: Sequence[Undertaking], needs_after: bool = False) -> list[Firm]:
    study = commonest_study(undertakings)
    return [each.firm for each in undertakings if each.firm and not objection_to(each, study, needs_after)]


def left_out(undertakings: Sequence[Undertaking], needs_after: bool) -> Iterator[LeftOut]:
    study = commonest_study(undertakings)
    for undertaking in undertakings:
        for version in undertaking.versions:
            if version is not undertaking.current:
                cause = "duplicate" if version.is_accepted else version.receipt.report.verdict.value
                yield LeftOut(version.file, cause, undertaking.fate_of(version))
            elif objection := objection_to(undertaking, study, needs_after):
                yield objection


def resubmissions(undertakings: Sequence[Undertaking]) -> Iterator[str]:
    """A line for each undertaking that sent several returns."""
    for each in undertakings:
        if each.is_undecided:
            yield _question(each)
        elif len(each.versions) > 1:
            files = ", ".join(version.file for version in each.versions)
            counts = f"{each.current.file} counts. " * each.current.is_accepted
            yield f"From the same undertaking: {files}. {counts}{each.why}"


def require_choices(undertakings: Sequence[Undertaking]) -> None:
    """No total is given while it is open which return counts."""
    study = commonest_study(undertakings)
    objections = filter(None, (objection_to(each, study) for each in undertakings))
    if questions := [one_line(each.message) for each in objections if each.cause == UNDECIDED]:
        raise UndecidedError("\n  ".join(["No total can be given yet.", *questions]) + f"\n{HOW_TO_CHOOSE}")


def _question(undertaking: Undertaking) -> str:
    names = dict.fromkeys(each.receipt.firm.name for each in undertaking.accepted if each.receipt.firm)
    files = ", ".join(each.file for each in undertaking.accepted)
    return f"None counts yet for {' or '.join(names)}: {files}. {undertaking.reason}"
