"""What each weather service calls its columns, and its conventions."""
