"""Paths to tables of text: folders, archives, delimited text and workbooks."""
