"""Each cell's zone, from a layer of polygons or from the instance of another radio layer."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cellassign_cli.errors import InputError, counted, listing, suggestion
from cellassign_cli.formats.instance_file import load
from cellassign_cli.formats.tables.read.sheets import split_sheet
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.geometry import Positions, in_space
from cellassign_cli.problem.instance import Instance

HEAD_BYTES = 4096  # enough of a JSON file to tell an instance from GeoJSON
DEGREES = ("EPSG:4326", "EPSG:4979", "OGC:CRS84")  # WGS 84, as the cells' positions are
KML_EXTRAS = ("id", "description")  # fields that KML has for each shape, beside its name
INSTALL = 'install the extra for it, with pip install ".[zones]" in a clone'

Warn = Callable[[str], None]


class _Polygons(NamedTuple):
    """Those of one layer of a file."""

    shapes: np.ndarray  # of shapely's geometries
    fields: dict[str, list[str]]  # the value of each attribute for each, as text
    crs: str | None


def read_zones(argument: str, instance: Instance, warn: Warn) -> dict[int, str]:
    """The zone of each cell that has one, by `FILE` or `FILE#FIELD`."""
    name, field = split_sheet(argument)
    path = Path(name)
    if not path.exists():
        raise InputError(f"cannot read {argument}: there is no such file")
    if instance.positions is None or not instance.located.any():
        raise InputError("--zones needs the cells' positions; or use --column zone=HEADER")
    cells = np.flatnonzero(instance.located)
    points = instance.positions.cells[cells]
    if _is_instance(path):
        zones = _nearest_areas(path, points, instance.positions)
    else:
        around = _zones_around(path, field, points, instance.positions, warn)
        zones = _chosen(around, [instance.current.get(cell, "") for cell in cells.tolist()])
    found = {cell: zone for cell, zone in zip(cells.tolist(), zones, strict=True) if zone}
    if not found:
        raise InputError(f"{path}: no cell lies in any of its polygons; is it of another region?")
    outside = [cell_id for cell, cell_id in enumerate(instance.cell_ids) if cell not in found]
    if outside:
        warn(
            f"{path}: no zone for {counted(len(outside), 'cell')} in no polygon or with no "
            f"position ({listing(outside, 3)})"
        )
    return found


def _is_instance(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES).replace(b"\0", b"")
    is_geojson = b'"Feature' in head or b'"coordinates"' in head
    return b'"cellassign-instance"' in head or (path.suffix.lower() == ".json" and not is_geojson)


def _nearest_areas(path: Path, points: Floats, positions: Positions) -> list[str]:
    from scipy.spatial import KDTree  # slow to import

    layer = load(path)
    cells = [cell for cell in layer.current if layer.located[cell]]
    if not cells or layer.positions is None:
        raise InputError(f"{path}: no cell has both a position and a switch, to take a zone from")
    if layer.positions.geographic != positions.geographic:
        raise InputError(f"{path}: one layer has latitude and longitude, and the other x and y")
    tree = KDTree(in_space(layer.positions.cells[cells], positions.geographic))
    _, nearest = tree.query(in_space(points, positions.geographic))
    return [layer.current[cells[place]] for place in nearest.tolist()]


def _chosen(around: list[list[str]], areas: list[str]) -> list[str]:
    """Of the zones around each cell, the one that most cells of its area lie in; "" for none."""
    cell_count = Counter(
        (area, zone) for area, zones in zip(areas, around, strict=True) if area for zone in zones
    )
    chosen = [zones[0] if zones else "" for zones in around]
    for cell, zones in enumerate(around):
        if len(zones) > 1:
            counts = [cell_count[areas[cell], zone] for zone in zones]
            chosen[cell] = zones[counts.index(max(counts))]
    return chosen


def _zones_around(
    path: Path, field: str | None, points: Floats, positions: Positions, warn: Warn
) -> list[list[str]]:
    """For each point the zones that hold it, smallest first. A polygon hides those around it."""
    import shapely

    layers = _read_layers(path, warn)
    field = _zone_field(path, field, layers)
    names: list[str] = []
    all_shapes = []
    hits = []
    for layer in layers:
        shapes = _valid(layer.shapes, path, warn)
        tree = shapely.STRtree(shapely.points(_as_in_layer(points, positions, layer, path)))
        polygon, point = tree.query(shapes, predicate="intersects")
        hits.append(np.column_stack([polygon + len(names), point]))
        all_shapes.append(shapes)
        numbers = [str(len(names) + place + 1) for place in range(shapes.size)]
        names += layer.fields.get(field, [""] * shapes.size) if field else numbers
    if "" in names:
        warn(f"{path}: left out {counted(names.count(''), 'polygon')} with no {field!r}")

    pairs = np.concatenate(hits)
    shapes = np.concatenate(all_shapes)
    smallest_first = np.argsort(shapely.area(shapes)[pairs[:, 0]], kind="stable")
    polygons_of: dict[int, list[int]] = defaultdict(list)
    for polygon, point in pairs[smallest_first].tolist():
        if names[polygon]:
            polygons_of[point].append(polygon)

    @cache
    def surrounds(outer: int, inner: int) -> bool:
        return bool(shapes[outer].covers(shapes[inner]) and shapes[outer].area > shapes[inner].area)

    zones: list[list[str]] = [[] for _ in points]
    overlaps: dict[int, str] = {}
    for point, (smallest, *larger) in polygons_of.items():
        zones[point].append(names[smallest])
        for polygon in larger:
            if names[polygon] not in zones[point]:
                overlaps[point] = f"{names[smallest]} and {names[polygon]}"
                if not surrounds(polygon, smallest):
                    zones[point].append(names[polygon])
    if overlaps:
        which = listing(list(dict.fromkeys(overlaps.values())), 3)
        warn(
            f"{path}: zones overlap at {counted(len(overlaps), 'cell')} ({which}); each takes the "
            "inner one, or else the one that most of its area lies in"
        )
    return zones


def _read_layers(path: Path, warn: Warn) -> list[_Polygons]:
    """All the layers that have polygons. Each folder of a KML file is a layer."""
    import shapely

    try:
        import pyogrio
    except ImportError:
        raise InputError(f"{path}: reading polygons needs pyogrio; {INSTALL}") from None

    layers = []
    others = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's, of faults that are repaired here
            titles = [title for title, kind in pyogrio.list_layers(path) if kind]
            tables = [pyogrio.raw.read(path, layer=title, force_2d=True) for title in titles]
    except (RuntimeError, ValueError) as error:  # which pyogrio's own errors are
        cause = str(error).partition("; It might help")[0].replace(f"'{path}' ", "")
        raise InputError(f"{path}: cannot read it as a layer of polygons: {cause}") from None
    for about, _, geometry, columns in tables:
        shapes = shapely.from_wkb(geometry, on_invalid="fix")
        is_area = shapely.get_dimensions(shapes) == 2
        others += int((~is_area).sum())
        fields = {
            str(title): [_text(value) for value in column[is_area].tolist()]
            for title, column in zip(about["fields"], columns, strict=True)
        }
        if is_area.any():
            layers.append(_Polygons(shapes[is_area], fields, about["crs"]))
    if not layers:
        raise InputError(f"{path} holds no polygons, but {counted(others, 'other feature')}")
    if others:
        warn(f"{path}: left out {counted(others, 'feature')} with no area, such as points or lines")
    return layers


def _text(value: Any) -> str:
    """A code that the layer holds as 4100.0 is 4100."""
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()


def _zone_field(path: Path, chosen: str | None, layers: list[_Polygons]) -> str | None:
    """The field that names the zones. Without any, each polygon is a zone."""
    values: dict[str, list[str]] = {}
    for layer in layers:
        for title, column in layer.fields.items():
            values.setdefault(title, []).extend(filter(None, column))
    if chosen:
        by_folded = {title.casefold(): title for title in values}
        if chosen.casefold() not in by_folded:
            hint = suggestion(chosen, values) or f"; its fields are {listing(list(values), 20)}"
            raise InputError(f"{path} has no field {chosen!r}{hint}")
        return chosen if chosen in values else by_folded[chosen.casefold()]
    varied = [title for title, column in values.items() if len(set(column)) > 1]
    if path.suffix.lower() in (".kml", ".kmz"):
        varied = [title for title in varied if title.lower() not in KML_EXTRAS]
    if len(varied) > 1:
        choices = "".join(
            f"\n  --zones {path}#{title}   ({listing(list(dict.fromkeys(values[title])), 3)})"
            for title in varied
        )
        raise InputError(f"{path}: which field names the zones? Give one of:{choices}")
    return varied[0] if varied else None


def _valid(shapes: np.ndarray, path: Path, warn: Warn) -> np.ndarray:
    import shapely

    is_invalid = ~shapely.is_valid(shapes)
    if is_invalid.any():
        warn(f"{path}: repaired {counted(int(is_invalid.sum()), 'invalid polygon')}")
        shapes = shapes.copy()
        shapes[is_invalid] = shapely.make_valid(shapes[is_invalid], method="structure")
    return shapes


def _as_in_layer(points: Floats, positions: Positions, layer: _Polygons, path: Path) -> Floats:
    """The cells in the layer's coordinates. x and y are taken to be in them already."""
    import shapely

    west, south, east, north = shapely.total_bounds(layer.shapes)
    may_be_degrees = max(-west, east) <= 360 and max(-south, north) <= 90
    if not positions.geographic:
        return points
    if layer.crs is None or layer.crs in DEGREES:
        if not may_be_degrees:
            raise InputError(
                f"{path}: its coordinates are not degrees, and it names no projection; save it "
                "with one, or in WGS 84"
            )
        return points
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{path} is in {layer.crs}, which needs pyproj; {INSTALL}") from None
    try:
        transformer = pyproj.Transformer.from_crs(DEGREES[0], layer.crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        name = layer.crs.split('"')[1] if '"' in layer.crs else layer.crs
        raise InputError(f"{path}: cannot convert from {name!r}; save it in WGS 84") from None
    return np.column_stack(transformer.transform(*points.T))
