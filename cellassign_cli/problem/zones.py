"""Zones: each cell may have one, and an area keeps to one.

A zone may be a polygon, an area of another layer, or a controller. An area's zone is the one with
most of its cells today. A scattered or kept area has none.
"""

from collections import Counter, defaultdict
from dataclasses import replace

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.strays import without_scattered
from cellassign_cli.problem.switch_changes import split_switches


def area_zones(instance: Instance) -> dict[int, str]:
    """The zone of each switch that has one. Of two with as many cells, it is the first by name."""
    today = instance.current_index.tolist()
    tally = Counter((today[cell], zone) for cell, zone in instance.zone.items())
    apart = without_scattered(instance).kept
    zones: dict[int, str] = {}
    for (switch, zone), _ in sorted(tally.items(), key=lambda item: (-item[1], item[0])):
        if switch >= 0 and instance.switch_ids[switch] not in apart:
            zones.setdefault(switch, zone)
    for original, twin in split_switches(instance):
        if original in zones:
            zones[twin] = zones[original]
    return zones


def within_zones(instance: Instance) -> Instance:
    """The instance in which a cell is allowed only on the switches of its zone.

    A cell may also stay in an area that has no zone. It is free if its zone has no area.
    """
    if not instance.zone:
        raise InputError("--within-zones needs cells with a zone; import them with --zones")
    zones = area_zones(instance)
    members = defaultdict(list)
    for switch, zone in sorted(zones.items()):
        members[zone].append(switch)
    switches_of = {zone: tuple(switches) for zone, switches in members.items()}

    today = instance.current_index.tolist()
    allowed = dict(instance.constraints.allowed)
    for cell, zone in instance.zone.items():
        if zone not in switches_of:
            continue
        switches = switches_of[zone]
        if today[cell] >= 0 and today[cell] not in zones:
            switches += (today[cell],)
        if cell in allowed:
            switches = tuple(switch for switch in switches if switch in allowed[cell])
        allowed[cell] = switches
    try:
        constraints = replace(instance.constraints, allowed=allowed)
        return replace(instance, constraints=constraints, is_zoned=True)
    except InputError as error:
        raise InputError(f"cannot keep within zones: with them, {error}") from None


def free_cells_warning(instance: Instance) -> str | None:
    """Which cells `within_zones` does not bind, if any."""
    with_an_area = set(area_zones(instance).values())
    unused = Counter(zone for zone in instance.zone.values() if zone not in with_an_area)
    parts = []
    if len(instance.zone) < instance.n:
        parts.append(f"{counted(instance.n - len(instance.zone), 'cell')} with no zone")
    if unused:
        cells = counted(unused.total(), "cell")
        parts.append(f"{cells} whose zone has no area ({listing(list(unused), 3)})")
    return f"--within-zones leaves free {' and '.join(parts)}" if parts else None
