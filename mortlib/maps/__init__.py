"""Maps: read them, find which areas touch, and flatten them for drawing.

GeoJSON and TopoJSON are read and drawn with NumPy alone. The other formats, and finding
neighbours on a map, need the extra ``mortlib[maps]``.
"""

from .files import read_map
from .neighbours import neighbour_pairs
from .outlines import Outlines, outlines
from .shapes import Map

__all__ = ["Map", "Outlines", "neighbour_pairs", "outlines", "read_map"]
