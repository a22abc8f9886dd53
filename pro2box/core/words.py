"""Small pieces of English for messages."""

from collections.abc import Iterable, Sequence


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def spans(numbers: Iterable[int], most: int = 8) -> str:
    """Whole numbers in short: 1990-1993, 1997."""
    groups: list[list[int]] = []
    for number in sorted(set(numbers)):
        if groups and number == groups[-1][1] + 1:
            groups[-1][1] = number
        else:
            groups.append([number, number])
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in groups]
    return ", ".join(parts[:most]) + (" and more" if len(parts) > most else "")


def listed(names: Iterable[str], most: int = 6) -> str:
    names = list(names)
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"


def all_of(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def figure(value: float, digits: int = 4) -> str:
    """A number for people: `digits` significant digits, but every whole unit, and thousands marked."""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:,.{digits}g}"


def printable(text: str) -> str:
    """With a space for each character that could break a line or steer a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
