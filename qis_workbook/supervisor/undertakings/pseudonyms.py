"""Each firm's figures under a random identifier."""

import secrets
from collections.abc import Sequence

from qis_workbook.model.definition import Definition
from qis_workbook.supervisor.inbox.receipts import Firm, plain_figures
from qis_workbook.writer.reports.publication import Row


def pseudonymised(definition: Definition, firms: Sequence[Firm]) -> tuple[list[Row], list[Row]]:
    """Each firm's figures under random identifiers of the firm and its country; and the key to them."""
    countries = list({firm.country for firm in firms})
    aliases = dict(zip(countries, _random_identifiers("C", len(countries)), strict=True))
    # Sorted by the random identifier, since the order of the files would tell the firms apart.
    drawn = sorted(zip(_random_identifiers("F", len(firms)), firms, strict=True), key=lambda pair: pair[0])
    table, key = [], []
    for identifier, firm in drawn:
        who = {"firm": identifier, "country": aliases[firm.country]}
        figures = plain_figures(definition, firm.figures)
        if firm.after is not None:
            figures |= {f"{key}_after": value for key, value in plain_figures(definition, firm.after).items()}
        table.append(who | {"undertaking": firm.undertaking} | figures)
        key.append(who | {"name": firm.name, "id": firm.id, "country_code": firm.country, "file": firm.file})
    return table, key


def _random_identifiers(prefix: str, count: int) -> list[str]:
    return [f"{prefix}-{number}" for number in secrets.SystemRandom().sample(range(10**7, 10**8), count)]
