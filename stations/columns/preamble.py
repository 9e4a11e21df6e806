"""What the text around a table says: a legend of its columns, and where its station is."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise, product, takewhile

from stations.columns.vocabulary import meaning_of
from stations.parse.numbers import parse_angle
from stations.parse.table import Row, Table
from stations.providers.catalogue import keys_of
from stations.providers.declaration import Provider
from stations.units import Unit, squeeze
from stations.variables import POSITION

Facts = dict[str, str]
"""Texts by the columns of a station list: station, name, latitude, longitude, elevation_m."""

_LINE_START = r"^[\s#*!%/\"',;-]*"
_COLUMN_NUMBER = r"(?:(?i:col(?:umn)?|field|spalte)\s*)?(\d\d?)(?:-\d+)?[.:)=\s,;]+"
_POSITION_WORDS = {
    "latitude": r"\b(?:lat(?:itude?|itudine)?|breite)\b|[纬緯]度|北纬|위도",
    "longitude": r"\b(?:lon(?:g|gitude?|gitudine)?|länge)\b|[经經経]度|东经|경도",
    "elevation_m": r"\b(?:elev(?:ation)?|alt(?:itude?)?|station height|höhe|height)\b"
    r"|(?:海拔|拔海)(?:高度)?",
}
_BEFORE_VALUE = r"\.?\s*(?P<note>[(\[][^()\[\]\n]*[)\]])?(?:[^\n]* region(?= =))?[ \t:=;,|\"]*"
_VALUE = (
    r"(?P<value>(?:[NSEW] ?)?[-+−]?\d+(?:[.,]\d+)?"
    r"(?: ?[°度](?: ?[\d.]+ ?(?:′′|['’′分\"秒]))*|(?::\d\d){1,2})?)"
    r"(?P<after> ?(?:deg(?:rees)? ?)?(?:[NSEW]|north|south|east|west|f(?:ee)?t)\b(?! ?[:=]))?"
)
_ABOVE_SEA = re.compile(
    r"(?<![\w.])(-?\d+(?:\.\d+)?) ?(?:m|met(?:re|er)s) ?(?:a\.?m?\.?s\.?l|above)"
)
_LABELS = {
    "station": r"(?:区站号|台站号|站号|站点编号|\bstation[ _]?(?:id|number|no\.?|code)(?=\W)"
    r"|\bstation(?=\s*[:=]))[ \t]*[:=]?[ \t;,\"]*([A-Za-z0-9][\w-]*)",
    "name": r"(?:站名|\b(?:station|site)[ _]?name)\s*[:=][ \t;,\"']*"
    r"([^\s;,\"']+(?: [^\s;,\"':=]+(?=[\s;,\"']|$))*)",
}
_NO_HEIGHT = (-99, -999, -9999)


def legend_of(table: Table, header: str) -> str:
    """What the text above or below the table says of one column. Empty if nothing does."""
    word = re.split(r"\s+[(\[]", header)[0]
    if not word or not (table.title or table.footnotes):
        return ""
    for labels, cells in pairwise(table.title_rows):  # a small table with a column "GHI Units"
        if unit := dict(zip(labels, cells, strict=False)).get(f"{header} Units"):
            return f"({unit})"
    others = {keys_of(other)[1] for other in table.headers if other != header} - {""}
    for name in dict.fromkeys([header, word]):
        for entry in _entries(name, [*table.title, *table.footnotes]):
            # A title such as "Tmax, Tmin and dew point" lists the columns, and explains none.
            if squeeze(re.split(r"[,;(]| and ", entry.removeprefix("and "))[0]) not in others:
                return entry
    return ""


def _entries(name: str, lines: Sequence[str]) -> Iterator[str]:
    """What follows a name and a colon anywhere, then what follows it at the start of a line."""
    word = re.escape(name)
    within_line = rf"(?<![\w(]){word} ?[:=] ?(.+?)(?=[,;] *\S+ ?[:=]|$)"
    gap = r"\"?(?:[ \t]*(?:[:=;,|]|\. )[\s:=;,|\"-]*|[ \t]+[-–]?[ \t]*)"
    whole_line = rf"{_LINE_START}(?:{_COLUMN_NUMBER})?{word}{gap}(\S.*)"
    case = re.IGNORECASE if len(name) > 3 else re.NOFLAG
    for pattern, line in product((within_line, whole_line), lines):
        if found := re.search(pattern, line, case):
            yield found[found.lastindex or 0].strip(' \t;,"').lstrip("-– ")


def numbered_headers(table: Table) -> list[str] | None:
    """The headers of a table that has none, from a legend that numbers its columns."""
    entries = (re.match(rf"{_LINE_START}{_COLUMN_NUMBER}([^\W\d].*)", line) for line in table.title)
    described = {
        int(entry[1]): " ".join(entry[2].strip(",;").split()) for entry in entries if entry
    }
    if len(described) < 2 or max(described) > len(table.columns):
        return None
    return [described.get(number, "") for number in range(1, len(table.columns) + 1)]


def titled_facts(table: Table, provider: Provider | None) -> list[Facts]:
    """What the title says of stations, the surest first. Some entries name no station."""
    title = unicodedata.normalize("NFKC", "\n".join(table.title).replace("º", "°"))
    patterns = provider.titled_places if provider else ()
    declared = [
        found.groupdict() for each in patterns for found in re.finditer(each, title, re.MULTILINE)
    ]
    return [*declared, *_small_tables(table.title_rows), _labelled(title)] if title else []


def position_number(name: str, text: str) -> float | None:
    """A latitude, longitude or elevation from the title, if it is one on Earth."""
    in_feet = re.search(r"f(?:ee)?t$", text, re.IGNORECASE)
    number = parse_angle(re.sub(r'(?i)\s*(?:f(?:ee)?t|m)$|, *"|\.$', "", text.strip()))
    if number is None or (name == "elevation_m" and number in _NO_HEIGHT):
        return None
    number *= 0.3048 if in_feet else 1
    return number if POSITION[name].lowest <= number <= POSITION[name].highest else None


def _small_tables(rows: Sequence[Row]) -> Iterator[Facts]:
    """A row of headers such as LAT and LONG over rows of values, the last of them first."""
    for index, headers in enumerate(rows):
        names: dict[str, tuple[int, Unit | None]] = {}
        for column, header in enumerate(headers):
            meaning = meaning_of(header.lstrip("#@ "))
            if meaning and meaning.name in ("station", "name", *POSITION):
                names.setdefault(meaning.name, (column, meaning.unit))
        if len(names) < 2 or any(
            re.fullmatch(r"[-+]?[\d.,]+|.*[:=]", header) for header in headers
        ):
            continue
        last = max(column for column, _ in names.values())
        below = takewhile(lambda row: any(cell[-1:].isdigit() for cell in row), rows[index + 1 :])
        for row in reversed([row for row in below if len(row) > last]):
            facts = {
                name: row[column] + (" ft" if unit and unit.name == "ft" else "")
                for name, (column, unit) in names.items()
            }
            if all(position_number(n, facts[n]) is not None for n in facts if n.endswith("tude")):
                yield facts


def _labelled(title: str) -> Facts:
    """Values that follow their label, as in "Lat 52.105" and "LATITUDE:;-16,25"."""
    facts = {}
    for name, words in _POSITION_WORDS.items():
        found = re.search(f"(?:{words}){_BEFORE_VALUE}{_VALUE}", title, re.IGNORECASE)
        if not found or (name == "elevation_m" and _is_height_of_sensor(title, found.start())):
            continue
        note = squeeze(found["note"] or "")
        after = re.sub(r"deg(rees)?|orth|outh|ast|est| ", "", (found["after"] or "").lower())
        if name == "elevation_m":
            after = "ft" if after in ("ft", "feet") or note in ("ft", "feet") else ""
        elif not after and re.fullmatch("(positive)?(west|south|w|s)(positive)?", note):
            after = "s" if not found["value"].startswith("-") else "?"
        facts[name] = found["value"] + after
    if "elevation_m" not in facts and (height := _ABOVE_SEA.search(title)):
        facts["elevation_m"] = height[1]
    for name, pattern in _LABELS.items():
        if found := re.search(pattern, title, re.IGNORECASE):
            facts[name] = found[1]
    return facts


def _is_height_of_sensor(title: str, start: int) -> bool:
    """A bare "height" is the station's only at the start of a line or after its position."""
    if not title[start:].lower().startswith("height"):
        return False
    return bool(re.search(r"[^\W\d]{2,} $", title[:start]))
