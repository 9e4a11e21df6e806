from .network import Network
from .options import ReadOptions
from .reading import read_network

__all__ = ["Network", "ReadOptions", "read_network"]
