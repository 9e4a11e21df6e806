"""Validated maps of solar radiation, from weather-station tables and an elevation model."""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
