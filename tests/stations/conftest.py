import textwrap

import pytest

from stations import ReadOptions, read_network


@pytest.fixture
def write(tmp_path):
    """Writes an indented text, or bytes, to a file."""

    def write(content, name="records.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).removeprefix("\n").encode(encoding)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture
def read(write):
    """Reads an indented text as a file of records."""

    def read(content, name="records.csv", encoded="utf-8", stations=None, **options):
        listing = write(stations, "lists/stations.csv") if stations else None
        return read_network(write(content, name, encoded), listing, ReadOptions(**options))

    return read
