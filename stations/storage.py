"""The CSV files that we write, and reading them back exactly."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stations import periods
from stations.variables import LABELS
from sunsky.errors import InputError

# A spreadsheet runs text that starts like this, unless an apostrophe stands before it.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_ESCAPED_FORMULA = re.compile(r"^'(?='*[=+\-@\t\r])")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_IN_MEMORY = 2_000_000
_BYTES_IN_CACHE = 2**19
# Later versions of pandas are exact without being asked.
_EXACT_FLOATS = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}


class _Spelled(NamedTuple):
    """A column, ready to be written."""

    codes: NDArray[np.signedinteger]
    """For each row, the index of its spelling; -1, which is the last, for an empty cell."""
    spellings: NDArray[np.void]
    """The bytes of each distinct value, with the comma or the line's end."""


def write_table(frame: pd.DataFrame, path: Path | str, columns: Sequence[str] = ()) -> None:
    """Write a CSV file that Excel and pandas both read rightly.

    Parameters
    ----------
    frame
        Its dates are written as in records.csv, by the ``step`` column if there is one.
    path
        The file to write.
    columns
        Those to write, if not all.
    """
    names = list(columns or frame)
    header = ",".join(_as_cell(str(name)) for name in names) + "\n"
    is_ascii = header.isascii() and all(_is_ascii(frame[name]) for name in names)
    with Path(path).open("wb") as file:
        # Excel needs the byte-order mark to see UTF-8. Plain ASCII is spared it, for scripts' sake.
        file.write(header.encode("ascii" if is_ascii else "utf-8-sig"))
        for start in range(0, len(frame), _ROWS_IN_MEMORY):
            file.writelines(_lines(frame.iloc[start : start + _ROWS_IN_MEMORY], names))


def read_table(path: Path | str) -> pd.DataFrame:
    """Read what `write_table` wrote. Dates, ids, names and regions stay text."""
    try:
        frame = pd.read_csv(
            path,
            dtype=dict.fromkeys((*LABELS, "date"), "str"),
            keep_default_na=False,
            na_values=[""],
            encoding="utf-8-sig",
            low_memory=False,
            **_EXACT_FLOATS,
        )
    except (OSError, ValueError) as error:
        raise damage_error(path, error) from None
    for name in frame:
        if isinstance(frame[name].dtype, pd.StringDtype):
            escaped = frame[name].str.startswith("'")
            frame.loc[escaped, name] = frame.loc[escaped, name].map(unescape)
    return frame.fillna(dict.fromkeys(LABELS, "")).rename(columns=unescape)


def unescape(text: str) -> str:
    """Text as it was before `write_table` made it safe for a spreadsheet."""
    return _ESCAPED_FORMULA.sub("", text)


def damage_error(path: Path | str, cause: Exception) -> InputError:
    return InputError(
        f"{path} is missing, or is not as heliocal wrote it ({cause}). "
        "Run the command that made it again."
    )


def _as_cell(value: object) -> str:
    text = _FORMULA.sub("'", value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _is_ascii(column: pd.Series) -> bool:
    return column.dtype.kind in "biufM" or all(str(cell).isascii() for cell in column.unique())


def _lines(frame: pd.DataFrame, names: Sequence[str]) -> Iterator[bytes]:
    """Records repeat few values: spelling each once is twice as fast as pyarrow's writer.

    The spellings of a column are padded to one width with zero bytes, which are removed last.
    """
    endings = [","] * (len(names) - 1) + ["\n"]
    columns = [_spell(frame, name, ending) for name, ending in zip(names, endings, strict=True)]
    line = np.dtype([("", column.spellings.dtype) for column in columns])
    rows_at_once = 1 + _BYTES_IN_CACHE // line.itemsize
    for start in range(0, len(frame), rows_at_once):
        rows = slice(start, start + rows_at_once)
        cells = [column.spellings.take(column.codes[rows]) for column in columns]
        yield np.rec.fromarrays(cells, line).tobytes().translate(None, b"\0")


def _spell(frame: pd.DataFrame, name: str, ending: str) -> _Spelled:
    column = frame[name].infer_objects()
    if pd.api.types.is_datetime64_dtype(column):
        is_known = column.notna().to_numpy()
        days = periods.days_of(column) * is_known
        steps = periods.step_codes(frame["step"]) if "step" in frame else np.zeros(len(days), int)
        labels = periods.date_labels(days, steps)
        codes = np.where(is_known, labels.codes, -1)
        texts = labels.categories.tolist()
    else:
        is_coded = isinstance(column.dtype, pd.CategoricalDtype)
        codes, distinct = (
            (column.array.codes, column.array.categories) if is_coded else pd.factorize(column)
        )
        is_numeric = pd.api.types.is_numeric_dtype(column)
        texts = pa.array(distinct.array) if is_numeric else list(map(_as_cell, distinct))
    with_empty = pa.concat_arrays([pa.array(texts).cast(pa.string()), pa.array([""])])
    cells = pc.binary_join_element_wise(with_empty, ending, "")
    width = pc.max(pc.binary_length(cells)).as_py()
    padded = pc.ascii_rpad(cells, width, "\0").buffers()[2]
    spellings = np.frombuffer(padded, f"V{width}", len(cells))
    return _Spelled(codes.astype(np.min_scalar_type(-len(cells))), spellings)
