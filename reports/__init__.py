"""Figures and the HTML report, from finished results."""

__all__: list[str] = []
