"""Radiation on open, flat ground over the cells of a tile."""
