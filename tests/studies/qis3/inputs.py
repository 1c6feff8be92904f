def filled(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def scenario(prefix, before, after=None):
    return filled(prefix, nav_change=before, nav_change_net=after)


def years(prefix, values):
    return {f"{prefix}.y{year}": value for year, value in enumerate(values, 1)}
