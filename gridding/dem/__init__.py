"""Elevation models: files of any kind to heights on one grid."""
