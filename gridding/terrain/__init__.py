"""Slopes, horizons, and the exposure that they give a cell or a point."""
