"""DEMs, horizons, fields on cells, the compiled terrain chain, tiles and raster files."""

__all__: list[str] = []
