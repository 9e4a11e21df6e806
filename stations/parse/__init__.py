"""Text to values: encodings, numbers, dates and header rows."""
