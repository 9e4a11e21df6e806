"""A module for each file format, whose `open_sources` lists the variables of one file."""
