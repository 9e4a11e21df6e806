"""Named columns to one table of records, in our units."""
