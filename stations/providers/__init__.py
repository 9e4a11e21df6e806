"""What each source of records calls its columns, and its conventions."""
