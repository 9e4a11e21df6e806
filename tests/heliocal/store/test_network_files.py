import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from heliocal.store import network_files
from heliocal.store.network_files import FAST_COPY, load_network, write_network
from stations import read_network
from tests.stations.invented import days, months


@pytest.fixture
def network(tmp_path, monkeypatch):
    """Written with a fast copy. It has gaps, long decimals, large values and a doubted sensor."""
    monkeypatch.setattr(network_files, "_FEWEST_ROWS_TO_COPY", 0)
    daily = days("=峨眉山", count=1500).drop(columns="diffuse_mj")
    daily.loc[1100:, "global_mj"] *= 0.85
    daily.loc[7, "tmax_c"] = None
    network = read_network([daily, months(station="0101")])
    write_network(network, tmp_path)
    return network


def test_the_fast_copy_is_exact(network, tmp_path, monkeypatch):
    monkeypatch.delattr(network_files, "_read_csv")
    again = load_network(tmp_path)
    assert_frame_equal(again.records, network.records, check_exact=True)
    assert len(network.sensors)
    assert_frame_equal(again.sensors, network.sensors)


def test_the_fast_copy_is_passed_over_after_an_edit_of_the_same_size(network, tmp_path):
    path = tmp_path / "records.csv"
    path.write_bytes(path.read_bytes().replace(b"0101,2001-01,", b"0101,2000-01,"))
    assert load_network(tmp_path).records["date"][0] == pd.Timestamp("2000-01-01")


def test_a_damaged_copy_is_passed_over(network, tmp_path):
    copy = bytearray((tmp_path / FAST_COPY).read_bytes())
    copy[len(copy) // 2] ^= 1
    (tmp_path / FAST_COPY).write_bytes(copy)
    assert_frame_equal(load_network(tmp_path).records, network.records, check_exact=True)
