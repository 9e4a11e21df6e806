"""The finished results, read into what the charts and the sections need."""
