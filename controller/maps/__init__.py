"""The one reader of grade maps. It tells formats by their content, and serves the CLI and every transport.

Text, workbooks and JSON first become a `Table`, which is a grid, a list of cells or a list of boxes. All other text of
the file becomes `Remark`s, which `legends` searches for what 0 and 1 mean. Boxes in any format become `Detections`,
which are laid over the cells as an `Overlay`, checked for fit, and graded.
"""

from controller.maps.limits import LARGEST_MAP_BYTES
from controller.maps.reader import Reading, read_detections, read_map, read_map_file

__all__ = ["LARGEST_MAP_BYTES", "Reading", "read_detections", "read_map", "read_map_file"]
