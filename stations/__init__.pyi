from .network import Network
from .options import ReadOptions
from .read import read_network

__all__ = ["Network", "ReadOptions", "read_network"]
