"""Crop models, loggers and point services, a module each."""
