"""How numbers are written in an experiment's tables."""

import math

MISSING = "–"


def amount(value: float, digits: int = 5) -> str:
    """A cost or count to about `digits` significant digits."""
    if math.isnan(value):
        return MISSING
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def cost(value: float) -> str:
    """A cost in enough digits to tell it from a published one."""
    return MISSING if math.isnan(value) else f"{value:.9g}"


def seconds(value: float) -> str:
    """A time, to a tenth of a millisecond."""
    return MISSING if math.isnan(value) else f"{value:.4f}"


def percent(value: float) -> str:
    """A percentage to two decimals, as in the paper."""
    return MISSING if math.isnan(value) else f"{value:z.2f}".replace("inf", "∞")


def effect(value: float) -> str:
    """A percentage on whose sign a verdict turns, so that it is never rounded to zero."""
    return f"{value:.1g}" if 0 < abs(value) < 0.005 else percent(value)


def interval(low: float, high: float) -> str:
    """A confidence interval of a percentage."""
    return MISSING if math.isnan(low) else f"{effect(low)} to {effect(high)}"


def p_value(value: float) -> str:
    """A probability."""
    if math.isnan(value):
        return MISSING
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def p_phrase(value: float) -> str:
    """Such as `p = 0.031` or `p < 0.001`."""
    written = p_value(value)
    return f"p < {written.removeprefix('<')}" if written.startswith("<") else f"p = {written}"


def size(n: int, m: int) -> str:
    """Cells and switches, as the paper writes them."""
    return f"({n}, {m})"
