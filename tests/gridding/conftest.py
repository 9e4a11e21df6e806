import pytest

from tests.gridding.terrains import hills, write_surface


@pytest.fixture(scope="session")
def hills_dem(tmp_path_factory):
    """201 by 201 cells of 60 m in UTM. Not to be changed."""
    path = tmp_path_factory.mktemp("hills") / "hills.tif"
    return write_surface(path, hills, crs="EPSG:32632", cell=60, size=201)
