"""Excel keeps a date as a count of days; only the cell's number format says that it is one."""

from datetime import date, timedelta

_LAST_SERIAL = 2_957_003  # the end of the year 9999, in the date system that reaches it first


def date_from_serial(serial: float, date1904: bool) -> date:
    if date1904:
        return date(1904, 1, 1) + timedelta(days=int(serial))
    # Excel counts a 29 February 1900 that never was.
    return date(1899, 12, 30 if serial >= 60 else 31) + timedelta(days=int(serial))


def shown_as_date(serial: float, date1904: bool) -> date | str | float:
    """What a number in a date format stands for.

    A time of day becomes text, so that `1:30` typed into an amount is not taken for 0.0625.
    """
    if 0 < serial < 1:
        return str(timedelta(seconds=round(serial * 86_400)))
    if 1 <= serial <= _LAST_SERIAL:
        return date_from_serial(serial, date1904)
    return serial
