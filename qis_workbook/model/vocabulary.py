"""Every operation by its name, under which the records of released layouts hold it. No name may ever go."""

from qis_workbook.model import lists, operations

OPERATIONS = {
    name: operation
    for module in (operations, lists)
    for name, operation in vars(module).items()
    if isinstance(operation, operations.Operation)
}
