"""Tables as people lay them out, to one row for each station and date."""

from collections.abc import Iterator

from stations.layout import Layout, name_columns
from stations.options import ReadOptions
from stations.table import Table


def tidy_layouts(table: Table, options: ReadOptions, as_list: bool) -> Iterator[Layout]:
    yield name_columns(table, options)
