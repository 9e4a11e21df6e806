"""The regions of the temperature model, from a file of polygons."""

from pathlib import Path

from calib.prepare.regions import Polygons
from sunsky.errors import InputError

_NAME_FIELDS = ("region", "name", "区域", "分区", "名称", "nom")


def read_regions(path: Path) -> Polygons:
    """The rings of each region in degrees. Features that share a name are one region."""
    import shapely  # these are slow to import

    from gridding.polygons import read_polygons

    if not path.exists() and not path.parent.is_file():
        raise InputError(
            f'{path} does not exist. Give --regions "column", "auto" or a file of polygons.'
        )
    polygons = read_polygons(path, _NAME_FIELDS)
    features: dict[str, list[shapely.Geometry]] = {}
    for number, shape in enumerate(polygons.in_degrees()):
        features.setdefault(polygons.names[number] or f"region {number + 1}", []).append(shape)

    regions = {}
    for name, shapes in features.items():
        parts = shapely.get_parts(shapely.union_all(shapes))
        regions[name] = [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
    return regions
