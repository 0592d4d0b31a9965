"""Takes masks and images out of JSON that is too large with them. No grade depends on either."""

import re
from collections.abc import Iterator
from itertools import islice

from controller.maps.limits import LARGEST_READ_BYTES, MOST_DETECTIONS, MOST_LINES, MOST_VALUES

_START = re.compile(rb"(\xef\xbb\xbf)?\s{0,200}[\[{]")
# Each match ends just after the value's first character, and its group names the last.
_BULK = re.compile(
    rb'"(?:segmentation"\s{0,9}:\s{0,9}(?P<polygons>\[)(?!\s{0,99}\{)'  # COCO
    rb'|(?:counts"\s{0,9}:\s{0,9}|points"\s{0,9}:\s{0,9}(?=\[\s{0,99}\{))(?P<list>\[)'  # COCO's runs; Roboflow
    rb'|segments"\s{0,9}:\s{0,9}(?P<object>\{)'  # Ultralytics
    rb'|(?:(?:imageData|mask|counts)"\s{0,9}:\s{0,9}|\w{1,40}"\s{0,9}:\s{0,9}(?="(?:\\?/9j|iVBOR|data:image)))(?P<text>"))'
)
_LAST = {"list": b"]", "object": b"}", "text": b'"'}
_POLYGONS_END = re.compile(rb"\]\s{0,99}\]")
_PIECE, _OVERLAP = 1 << 16, 300


def without_masks(data: bytes) -> bytes:
    """Lines keep their numbers."""
    fits = len(data) <= LARGEST_READ_BYTES and data.count(b",") <= MOST_VALUES and data.count(b"[") <= MOST_LINES
    if fits or not _START.match(data):
        return data
    kept, position = [], 0
    for start, end in islice(_spans(data), 3 * MOST_DETECTIONS):
        kept += [data[position:start], b"null", b"\n" * data.count(b"\n", start, end)]
        position = end
    return b"".join([*kept, data[position:]])


def _spans(data: bytes) -> Iterator[tuple[int, int]]:
    end = 0
    while found := _search(_BULK, data, end):
        if found.lastgroup != "polygons":
            end = data.find(_LAST[found.lastgroup or ""], found.end()) + 1
        elif data[found.end() : found.end() + 100].lstrip().startswith(b"["):
            last = _search(_POLYGONS_END, data, found.end())
            end = last.end() if last else 0
        else:
            end = data.find(b"]", found.end()) + 1
        # A mask with no end, or with keys in it, is damaged. The parser will say where.
        if not end or (found.lastgroup == "polygons" and data.find(b'"', found.end(), end) >= 0):
            return
        yield found.end() - 1, end


def _search(pattern: re.Pattern[bytes], data: bytes, start: int) -> re.Match[bytes] | None:
    # In pieces, so that other threads get their turn.
    for at in range(start, len(data), _PIECE):
        if found := pattern.search(data, at, at + _PIECE + _OVERLAP):
            return pattern.match(data, found.start()) or _search(pattern, data, found.start() + 1)
    return None
