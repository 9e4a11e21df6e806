"""Station files to one tidy table: reading, units, quality control, days to months."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
