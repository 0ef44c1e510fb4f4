"""Times and rates in the user's unit, where one was named."""

from failfit.models.core.units import known_unit
from failfit.models.core.wording import number


def timed(amount: float | None, unit: str | None, digits: int = 3) -> str:
    return f"{number(amount, digits)} {unit}" if unit and amount is not None else number(amount, digits)


def per(unit: str | None) -> str:
    """What follows a rate, as in “0.01 per hour”. Only a known unit's singular is known."""
    if not unit:
        return ""
    return f" per {known.removesuffix('s')}" if (known := known_unit(unit)) else f" / {unit}"
