"""Short ways to write the inputs of a case."""


def under(prefix, **values):
    """`under("a", b__c=1)` is `{"a.b.c": 1}`."""
    return {f"{prefix}.{name.replace('__', '.')}": value for name, value in values.items()}


def years(prefix, *values):
    """Keys `prefix.y1` onwards, the latest year first."""
    return {f"{prefix}.y{n}": value for n, value in enumerate(values, 1)}
