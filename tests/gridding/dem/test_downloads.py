"""Folders and archives as providers deliver them: heights among masks, counts and pictures."""

import gzip
import pickle
import shutil

import numpy as np
import pytest
from affine import Affine

from sunsky.errors import InputError
from tests.gridding.dem.ground import (
    COLUMNS,
    PLANE_M,
    ROWS,
    UTM,
    assert_read_quietly,
    opened,
    save,
)

NOISE = np.random.default_rng(0).uniform(0, 255, (100, 100))
COPERNICUS = "Copernicus_DSM_10_N45_00_E009_00"

# The file of heights, then the values and the type of each of the others.
DOWNLOADS = {
    "Copernicus": (
        f"DEM/{COPERNICUS}_DEM.tif",
        {f"AUXFILES/{COPERNICUS}_{mask}.tif": (1, "uint8") for mask in ("EDM", "FLM", "WBM")}
        | {f"AUXFILES/{COPERNICUS}_HEM.tif": (NOISE / 99, "float32")}
        | {f"PREVIEW/{COPERNICUS}_DEM_QL.tif": ([NOISE] * 3, "uint8")},
    ),
    "ASTER": ("ASTGTMV003_N45E009_dem.tif", {"ASTGTMV003_N45E009_num.tif": (NOISE, "int16")}),
    "ALOS": (
        "ALPSMLC30_N045E009_DSM.tif",
        {f"ALPSMLC30_N045E009_{kind}.tif": (7, "uint8") for kind in ("MSK", "STK")},
    ),
    "a hillshade": ("valley.tif", {"hillshade.tif": (180, "uint8")}),
    "a project": (
        "谷地.tif",
        {"aspect.tif": (NOISE, "float32"), "dem_slope.tif": (NOISE / 4, "float32")}
        | {"坡度.tif": (NOISE / 4, "float32")},
    ),
    "names that say nothing": (
        "z9.tif",
        {
            "a.tif": (ROWS % 3, "int16"),
            "b.tif": ([NOISE] * 3, "uint8"),
            "c.tif": (NOISE, "float32"),
        },
    ),
}


@pytest.mark.parametrize(
    ("download", "packing"),
    [
        *((download, None) for download in DOWNLOADS),
        *(("a project", packing) for packing in ("zip", "tar", "gztar")),
        ("Copernicus", "tar"),
        ("ALOS", "gztar"),
    ],
)
def test_only_the_heights_are_taken(tmp_path, download, packing):
    heights, others = DOWNLOADS[download]
    source = tmp_path / "download"
    save(source / heights, PLANE_M)
    for name, (values, dtype) in others.items():
        save(source / name, np.array(values), dtype=dtype)
    if packing:
        source = shutil.make_archive(tmp_path / "下载", packing, source)
    notes = " ".join(assert_read_quietly(source).notes)
    assert all(name.split("/")[-1] in notes for name in others)


def test_tiles_in_zips_in_a_zip_and_one_named_like_a_slope_map(tmp_path):
    for half, name in enumerate(["north_slope", "south"]):
        transform = UTM @ Affine.translation(0, 50 * half)
        save(tmp_path / name / f"{name}.tif", PLANE_M[50 * half :][:50], transform)
        shutil.make_archive(tmp_path / "order" / name, "zip", tmp_path / name)
    assert_read_quietly(tmp_path / "order")
    archive = shutil.make_archive(tmp_path / "all", "zip", tmp_path / "order")
    dem = assert_read_quietly(archive)
    assert dem.sources == (tmp_path / "all.zip",)
    assert pickle.loads(pickle.dumps(dem)).read(dem.grid.window)[0, 0] == np.float32(PLANE_M[0, 0])


@pytest.mark.parametrize("name", ["N45E009.SRTMGL3.hgt.zip", "N45E009.hgt.gz"])
def test_a_packed_srtm_tile(tmp_path, name):
    heights_m = 500 + np.add.outer(np.arange(1201), np.arange(1201))
    content = heights_m.astype(">i2").tobytes()
    if name.endswith(".gz"):
        (tmp_path / name).write_bytes(gzip.compress(content, 1))
    else:
        (tmp_path / "tile").mkdir()
        (tmp_path / "tile/N45E009.hgt").write_bytes(content)
        (tmp_path / "tile/N45E009.num").write_bytes(bytes(9))
        shutil.make_archive(tmp_path / name.removesuffix(".zip"), "zip", tmp_path / "tile")
    dem = assert_read_quietly(tmp_path / name, heights_m)
    assert dem.grid.locate(0, 0) == pytest.approx((46, 9))


@pytest.mark.parametrize(("apart_m", "disagree"), [(1, False), (48, True)])
def test_overlapping_files_are_compared(tmp_path, apart_m, disagree):
    save(tmp_path / "a.tif", PLANE_M[:60])
    save(tmp_path / "b.tif", PLANE_M[40:] + apart_m, UTM @ Affine.translation(0, 40))
    warnings = " ".join(opened(tmp_path)[0].warnings)
    assert ("b.tif overlap and disagree, typically by 48 m" in warnings) == disagree
    assert bool(warnings) == disagree


def test_bare_ground_counts_before_a_surface_and_a_mask_in_another_system_is_no_obstacle(tmp_path):
    save(tmp_path / "x_dsm.tif", PLANE_M + 3)
    save(tmp_path / "x_dtm.tif", PLANE_M)
    save(tmp_path / "water.tif", 1, Affine(0.001, 0, 9, 0, -0.001, 45), crs="EPSG:4326")
    assert_read_quietly(tmp_path)


def test_an_8_bit_tile_of_lowland_beside_others_is_kept(tmp_path):
    heights_m = np.hstack([COLUMNS + 100, COLUMNS + 200])
    save(tmp_path / "a.tif", heights_m[:, 100:], UTM @ Affine.translation(100, 0), dtype="int16")
    save(tmp_path / "b.tif", heights_m[:, :100], dtype="uint8")
    assert_read_quietly(tmp_path, heights_m)


def test_a_damaged_tile_is_not_passed_over(tmp_path):
    save(tmp_path / "tiles/a.tif", PLANE_M + COLUMNS)
    (tmp_path / "tiles/b.tif").write_text("<html>Log in first</html>")
    with pytest.raises(InputError, match=r"b\.tif cannot be read"):
        opened(tmp_path / "tiles")
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04")
    with pytest.raises(InputError, match=r"cut\.zip cannot be unpacked"):
        opened(tmp_path / "cut.zip")
