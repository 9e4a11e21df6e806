"""What each section of the page says, as a list of blocks."""
