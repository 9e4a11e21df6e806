"""Bad input and the limits: a message that names the file and the remedy."""

import gzip
import io
import tracemalloc
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from stations import ReadOptions, read_network
from stations.files import archives as sources
from sunsky.errors import InputError

HEADER = b"station,lat,lon,date,sunshine_h,tmax_c\n"
GOOD = HEADER + b"A,40,116,2001-06-01,7.5,21\nA,40,116,2001-06-02,3,19\n"


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"station,date,sunshine_h\n", "no rows"),
        (b"station,date,foo\nA,2001-06-01,3\n", "headers are: station, date, foo.*--columns"),
        (b"station,when,sunshine_h\nA,2001-06-01,3\n", "--columns date="),
        (
            b"station,lat,lon,date,foo\nA,4,5,2001-06-01,3\nA,4,5,2001-06-02,3\n",
            "--columns sunshine_h=",
        ),
        (b"1,2001-06-01,3\n1,2001-06-02,4\n", "no header"),
        (b"date,tmax,tmax\n2001-06-01,3,4\n", "may be tmax_c.*--columns"),
        (b"station,date,tmax\nA,2001-06-01,-999\n", "no values"),
        (GOOD + b",40,116,2001-06-03,3,19\n", "row 4.*names no station"),
        (
            GOOD + b'"A,40,116,2001-06-03,3,19\n' + GOOD.removeprefix(HEADER),
            "row 4.*quotation mark",
        ),
        (b"<!DOCTYPE html><html>Not found</html>", "web page"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (gzip.compress(GOOD)[:-20], "cannot be unpacked"),
        (zipped(a=GOOD)[:-30], "cannot be unpacked"),
        (zipped(**{"xl/workbook.xml": "<"}), "workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook"),
        (b"Rar!\x1a\x07", "Unpack it"),
        (GOOD.replace(b"A,", "Тверь Южная,".encode("cp1251")), "--encoding"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_bad_files(write, content, message):
    with pytest.raises(InputError, match=f"(?s)records.csv.*{message}"):
        read_network(write(content))


def test_a_named_file_must_be_read_even_beside_a_good_one(write):
    with pytest.raises(InputError, match=r"other\.csv"):
        read_network([write(GOOD), write(b"a,b\n1,2\n", "other.csv")])


def test_missing_paths_and_empty_folders(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_network(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is empty"):
        read_network(tmp_path)


def test_a_list_without_positions(read):
    with pytest.raises(InputError, match=r"stations\.csv has no column for latitude"):
        read(GOOD, stations="station,north,east\nA,40,116\n")


def test_the_column_map(read):
    text = "Ort,Wann,Sonne [min],tmax\nA,2001-06-01,90,99\n"
    network = read(
        text, columns={"station": "ort", "date": "2", "sunshine_h": "Sonne", "tmax_c": ""}
    )
    assert network.records["sunshine_h"].tolist() == [1.5]
    assert network.qc.empty
    with pytest.raises(InputError, match="--columns tmax_c=Tmx"):
        read(GOOD, columns={"tmax_c": "Tmx"})


def test_the_encoding_setting(read):
    network = read(GOOD.replace(b"A,", "Тверь,".encode("cp1251")), encoding="cp1251")
    assert network.stations["station"][0] == "Тверь"


@pytest.mark.parametrize(
    "options",
    [
        {"years": "2020-1991"},
        {"columns": {"sun": "x"}},
        {"units": {"tmax_c": "h"}},
        {"encoding": "zip"},
    ],
)
def test_bad_settings(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(a=content)])
def test_an_archive_may_not_expand_without_bound(write, pack):
    with pytest.raises(InputError, match="200 times its size"):
        read_network(write(pack(bytes(sources.FREE_BYTES + 1))))


def test_nesting_is_limited(write):
    content = GOOD
    for _ in range(sources.MOST_NESTING):
        content = zipped(inner=content)
    assert len(read_network(write(content)).records) == 2
    with pytest.raises(InputError, match="archives deep"):
        read_network(write(gzip.compress(content)))


def test_size_and_number_of_files_are_limited(write, monkeypatch):
    monkeypatch.setattr(sources, "MOST_FILES", 2)
    with pytest.raises(InputError, match="over 2 files"):
        read_network(write(zipped(a=GOOD, b=GOOD, c=GOOD)))
    monkeypatch.setattr(sources, "MOST_BYTES", 50)
    with pytest.raises(InputError, match="Split it"):
        read_network(write(GOOD))


def test_a_sheet_with_one_far_cell_is_refused_before_it_is_opened(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "station", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="cells"):
        read_network(tmp_path / "far.xlsx")


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(GOOD)), st.sampled_from(list(',;"\n -.0e月')), st.integers(0, 9)
        ),
        max_size=4,
    )
)
def test_damage_never_gives_a_traceback(tmp_path_factory, edits):
    text = GOOD.decode()
    for place, character, cut in edits:
        text = text[:place] + character + text[place + cut :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text, encoding="utf-8")
    try:
        assert len(read_network(path).records) <= 2
    except InputError as error:
        assert "damaged.csv" in str(error)


def test_progress_reaches_its_totals(write, tmp_path):
    write(GOOD, "a.csv"), write(GOOD.replace(b"A,", b"B,"), "b.csv")
    last = {}
    network = read_network(tmp_path, progress=lambda stage, *counts: last.update({stage: counts}))
    assert last == {"Reading files": (2, 2), "Checking stations": (2, 2)}
    assert len(network.notes) == 1
    assert [path.name for path in network.sources] == ["a.csv", "b.csv"]


def test_a_description_of_the_fields_is_skipped(write, tmp_path):
    write(GOOD)
    write(
        "Fields\nTX is the highest of the day or month\nRR is the rain of the day in mm\n",
        "about.txt",
    )
    assert "about.txt: skipped" in read_network(tmp_path).notes[0]


def test_a_stream_is_refused_without_being_held(write, monkeypatch):
    monkeypatch.setattr(sources, "MOST_BYTES", 40 * 2**20)
    monkeypatch.setattr(sources, "_CHUNK_BYTES", 2**20)
    path = write(gzip.compress(bytes(50 * 2**20), compresslevel=1))
    tracemalloc.start()
    with pytest.raises(InputError, match="Split it"):
        read_network(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10 * 2**20
