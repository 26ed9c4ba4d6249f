"""Options that several commands share."""

from cellassign_cli.errors import InputError


def parse_assignments(items: list[str] | None, option: str = "--set") -> dict[str, str]:
    """Turn repeated `KEY=VALUE` options into a mapping. The last value of a key wins."""
    values = {}
    for item in items or ():
        key, equals, value = item.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} takes KEY=VALUE, not {item!r}")
        values[key.strip()] = value.strip()
    return values
