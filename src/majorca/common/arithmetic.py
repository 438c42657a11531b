"""Provides the whole-number arithmetic that Python has no word for."""


def ceil_div(number: int, divisor: int) -> int:
    """Divide, and round up."""
    return -(-number // divisor)


def round_up(number: int, unit: int) -> int:
    """Return the least multiple of the unit that is not below the number."""
    return ceil_div(number, unit) * unit


def round_down(number: int, unit: int) -> int:
    """Return the greatest multiple of the unit that is not above the number."""
    return number - number % unit
