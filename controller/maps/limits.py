"""How much the reader takes.

Each limit is far above real use. Together they also bound the longest call into C, during which no other thread of
the service runs.
"""

from controller.errors import TooBig

LARGEST_MAP_BYTES = 8 << 20  # with the masks and images that JSON may carry, which count for no other limit
LARGEST_READ_BYTES = 2 << 20  # without them
LARGEST_UNPACKED_BYTES = 2 << 20  # of a workbook, without its styles and pictures
MOST_WORKBOOK_PARTS = 200
MOST_SHEETS = 30
MOST_LINES = 20_000  # also JSON lists, keys in an object, and XML attributes
LONGEST_LINE = 20_000
MOST_VALUES = 100_000  # in a table or JSON; also XML elements, and a workbook's tags
MOST_DETECTIONS = 10_000
DEEPEST_NESTING = 20
MOST_REMARK_CHARACTERS = 30_000  # the text beside a map of 0 and 1
LONGEST_REMARK = 1000


def at_most(limit: int, count: int, things: str) -> None:
    if count > limit:
        raise TooBig(f"there are more than {limit:,} {things}, which is the limit. Send the map of one tray alone.")
