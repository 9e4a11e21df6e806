"""Grids that inform a map between the stations: radiation, covariates and relief."""
