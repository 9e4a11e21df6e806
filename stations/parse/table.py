"""A table of text cells, as every kind of file is brought to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sunsky.errors import InputError

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer]
Row = Sequence[str]

_STRETCH = 2**16
_PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\ufeff\x1a\0"


class NotATableError(InputError):
    """Holds neither records nor stations. In a folder or an archive, such a file is skipped."""

    def __init__(self, message: str, is_near: bool = False) -> None:
        super().__init__(message)
        self.is_near = is_near
        """Whether it looks so much like records that the user should hear what it lacks."""


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as codes into their distinct texts, so that each text is parsed only once."""

    header: str
    codes: Indices
    texts: pa.StringArray

    @classmethod
    def of(cls, header: str, cells: Iterable[str] | pa.Array | pa.ChunkedArray) -> Self:
        """A column of these cells, trimmed."""
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        elif not isinstance(cells, pa.Array):
            cells = pa.array(cells, pa.string())
        coded = pc.dictionary_encode(cells)
        codes = coded.indices.cast(pa.from_numpy_dtype(code_type(len(coded.dictionary)))).to_numpy()
        return cls(header, codes, pc.utf8_trim(coded.dictionary, _PADDING))

    @classmethod
    def filled(cls, header: str, text: str, rows: int) -> Self:
        """A column with one text in every cell."""
        return cls(header, np.zeros(rows, np.int16), pa.array([text] if rows else [], pa.string()))

    def headed(self, header: str) -> Self:
        """The same cells under another header."""
        return replace(self, header=header)

    def take(self, rows: Indices | Mask | slice) -> Self:
        """These rows, without the texts that only other rows had."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), bool)
        used[codes] = True
        renumbered = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        return type(self)(self.header, renumbered, self.texts.filter(used))

    def where(self, pattern: str) -> Mask:
        """The cells that a regular expression matches in full, in any letter case."""
        return self._cells_of(matches(self.texts, pattern))

    def is_empty(self) -> Mask:
        """The cells with no text."""
        return self._cells_of(pc.binary_length(self.texts).to_numpy() == 0)

    def _cells_of(self, chosen_texts: Mask) -> Mask:
        if not chosen_texts.any():
            return np.zeros(len(self.codes), bool)
        return look_up(chosen_texts, self.codes)

    def cell(self, row: int) -> str:
        """The text of one cell."""
        return self.texts[self.codes[row]].as_py()

    def cells(self) -> pa.StringArray:
        """The text of every cell."""
        return self.texts.take(self.codes)


@dataclass(frozen=True, eq=False)
class Table:
    """The cells under a header, and where they came from."""

    name: str
    """The file, and the sheet if it has several."""
    columns: Sequence[Column]
    rows: Indices
    """The number that an editor shows for each row."""
    title: Sequence[str] = ()
    """The lines above the header."""
    title_rows: Sequence[Row] = ()
    """The same lines, split into cells as the table's rows are."""
    footnotes: Sequence[str] = ()
    """The lines of text among and below the rows."""
    labels: Sequence[str] = ()
    """The sheet's name and the file's, which may name a station or a variable."""
    remarks: Sequence[str] = ()
    """What was done to get these cells, for the notes."""

    @property
    def headers(self) -> list[str]:
        """All empty for a table with no header."""
        return [column.header for column in self.columns]

    def take(self, rows: Indices | Mask | slice) -> Self:
        """Only these rows."""
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[rows])

    def row(self, index: int) -> list[str]:
        """The cells of one row."""
        return [column.cell(index) for column in self.columns]

    def remarking(self, remark: str) -> Self:
        """The same table with one more remark."""
        return replace(self, remarks=(*self.remarks, remark))

    def fault(self, column: Column, bad_cells: Mask, problem: str) -> InputError:
        """An error that points at the first of the bad cells."""
        row = int(bad_cells.argmax())
        under = f", column {column.header!r}" if column.header else ""
        return InputError(
            f"{self.name}, row {self.rows[row]}{under}: {column.cell(row)[:60]!r} {problem}"
        )


def code_type(count: int) -> type[np.integer]:
    """The type for codes below ``count``. Most columns need only two bytes a cell."""
    return np.int16 if count < 2**15 else np.int32


def join_blocks(blocks: list[list[Column]]) -> list[Column]:
    """Whole columns from blocks of rows, which may differ in width. The blocks are used up."""
    if len(blocks) == 1:
        return blocks[0]
    lengths = [len(block[0].codes) for block in blocks]
    columns = []
    while any(blocks):
        parts = [
            block.pop(0) if block else Column.filled("", "", length)
            for block, length in zip(blocks, lengths, strict=True)
        ]
        shared = Column.of("", pa.concat_arrays([part.texts for part in parts]))
        renumberings = np.split(shared.codes, np.cumsum([len(part.texts) for part in parts[:-1]]))
        codes = np.empty(sum(lengths), shared.codes.dtype)
        stretches = np.split(codes, np.cumsum(lengths[:-1]))
        for renumbering, part, stretch in zip(renumberings, parts, stretches, strict=True):
            stretch[:] = look_up(renumbering, part.codes)
        columns.append(replace(shared, codes=codes))
    return columns


def look_up(values: NDArray[Any], codes: Indices) -> NDArray[Any]:
    """``values[codes]``, a stretch at a time, since numpy first widens all codes to eight bytes."""
    found = np.empty(len(codes), values.dtype)
    for start in range(0, len(codes), _STRETCH):
        stretch = slice(start, start + _STRETCH)
        values.take(codes[stretch], out=found[stretch], mode="clip")
    return found


def matches(texts: pa.Array, pattern: str) -> Mask:
    """The texts that a regular expression matches in full, in any letter case."""
    found = pc.match_substring_regex(texts, f"^(?:{pattern})$", ignore_case=True)
    return found.to_numpy(zero_copy_only=False)


def trim(cell: str) -> str:
    """A cell without the spaces and invisible marks around it."""
    return cell.strip(_PADDING)
