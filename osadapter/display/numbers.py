"""Numbers as text, the same for the terminal, the notebook and the report."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

NOTHING = "-"
_NEARLY_ONE = 0.999995  # would be rounded to 1
Range = tuple[float | None, float | None]


def number(value: float | Range | None, digits: int = 3) -> str:
    if value is None:
        return NOTHING
    if isinstance(value, tuple):
        return " to ".join(number(end, digits) for end in value)
    if isinstance(value, int):
        return str(value)
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e6:
        return f"{value:.{digits - 1}e}"
    return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def chance(value: float | Range | None) -> str:
    """A probability: never rounded to a certainty, and with no digits that mean nothing."""
    if isinstance(value, tuple):
        if (value[0] or 0) >= _NEARLY_ONE and value[1] == 1:
            return chance(value[0])
        return " to ".join(dict.fromkeys(map(chance, value)))
    if value is not None and 0.9995 <= value < 1:
        return f"{value:.5f}" if value < _NEARLY_ONE else "> 0.99999"
    if value is not None and 0 < value < 1e-3:
        return f"{value:.1e}" if value >= 1e-20 else "< 1e-20"
    return number(value)


def span(interval: tuple[float, float] | None) -> str:
    """A wide range of probabilities, rounded outwards, with no lower end that means nothing."""
    if interval is None:
        return NOTHING
    low, high = (
        float(Context(2, rounding).create_decimal(repr(float(end)))) if end < 0.9 else end
        for end, rounding in zip(interval, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    )
    return f"up to {chance(high)}" if low < 1e-4 * high else chance((low, high))


def per_cent(share: float | None, decimals: int = 1) -> str:
    return NOTHING if share is None else f"{share:.{decimals}%}"


def yes_or_no(value: bool | None) -> str:
    if value is None:
        return NOTHING
    return "yes" if value else "NO"
