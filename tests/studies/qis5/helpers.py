def under(prefix, **values):
    """Keys that share a start. `a__b` stands for `a.b`."""
    return {f"{prefix}.{name.replace('__', '.')}": value for name, value in values.items()}
