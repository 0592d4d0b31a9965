"""How long the map reader takes, and how long it keeps other threads waiting: python -m benchmarks.reading

All trays and boxes are generated. Times are the reader's CPU time, the least of several runs.
"""

import gc
import json
import signal
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import BytesIO
from itertools import pairwise
from random import Random
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from controller.errors import BadInput, TooBig
from controller.maps import limits, read_map
from controller.rig import REFERENCE_RIG, Rig, parse_rig
from controller.trays import Grade, GradeMap, generate

CLASSES = [Grade.GOOD, Grade.WEAK, Grade.EMPTY]
VOC_OBJECT = (
    "<object><name>{}</name>"
    "<bndbox><xmin>{:g}</xmin><ymin>{:g}</ymin><xmax>{:g}</xmax><ymax>{:g}</ymax></bndbox></object>"
)
MORE = """
[trays.8200]
rows = 100
columns = 82
supply = { a1_mm = [-650, -40], row_end_mm = [-390, -40], column_end_mm = [-650, -560] }
target = { a1_mm = [-320, -40], row_end_mm = [-60, -40], column_end_mm = [-320, -560] }
[camera]
image_px = [1000, 2000]
corners_px = [[0, 0], [1000, 0], [1000, 2000], [0, 2000]]
[detector]
classes = ["good", "weak", "empty"]
no_box = "empty"
"""


def rows(tray: GradeMap, separator: str, word: Callable[[Grade], str] = str) -> str:
    return "\n".join(separator.join(map(word, row)) for row in tray.grades)


def boxes(tray: GradeMap) -> Iterator[tuple[Grade, float, float, float, float]]:
    """The seedlings, as shares of the image."""
    width, height = 1 / tray.columns, 1 / tray.rows
    for (row, column), grade in tray.items():
        if grade is not Grade.EMPTY:
            yield grade, (column + 0.5) * width, (row + 0.5) * height, 0.8 * width, 0.8 * height


def xlsx(tray: GradeMap) -> bytes:
    book = openpyxl.Workbook()
    for row in tray.grades:
        book.worksheets[0].append([str(grade) for grade in row])
    book.save(file := BytesIO())
    return file.getvalue()


def ordinary(tray: GradeMap) -> dict[str, bytes]:
    ultralytics = [
        {"name": g, "confidence": 0.9, "box": {"x1": x - w / 2, "y1": y - h / 2, "x2": x + w / 2, "y2": y + h / 2}}
        for g, x, y, w, h in boxes(tray)
    ]
    roboflow = [
        {"class": g, "confidence": 0.9, "x": 1000 * x, "y": 2000 * y, "width": 1000 * w, "height": 2000 * h}
        for g, x, y, w, h in boxes(tray)
    ]
    coco = [
        {"category_id": CLASSES.index(g), "bbox": [1000 * (x - w / 2), 2000 * (y - h / 2), 1000 * w, 2000 * h]}
        for g, x, y, w, h in boxes(tray)
    ]
    categories = [{"id": number, "name": name} for number, name in enumerate(CLASSES)]
    edges = [
        (g, 1000 * (x - w / 2), 2000 * (y - h / 2), 1000 * (x + w / 2), 2000 * (y + h / 2))
        for g, x, y, w, h in boxes(tray)
    ]
    labelme = [{"label": g, "points": [box[:2], box[2:]], "shape_type": "rectangle"} for g, *box in edges]
    values = (
        {"x": 100 * (x - w / 2), "y": 100 * (y - h / 2), "width": 100 * w, "height": 100 * h, "rectanglelabels": [g]}
        for g, x, y, w, h in boxes(tray)
    )
    results = [{"original_width": 1000, "original_height": 2000, "value": value} for value in values]
    bits = rows(tray, ",", lambda grade: f"{grade is Grade.GOOD:d}")
    texts = {
        "CSV grid": rows(tray, ","),
        "savetxt": rows(tray, " ", lambda grade: f"{grade is Grade.GOOD:.18e}"),
        "grid with a legend": f"Tray 1, 2026-03-01\n# 1 = healthy, 0 = no plant\n{bits}",
        "JSON grid": json.dumps({"grades": tray.grades}),
        "list by name": "cell,grade\n" + "\n".join(f"{cell},{grade}" for cell, grade in tray.items()),
        "list by place": "row,column,grade\n" + "\n".join(f"{r},{c},{grade}" for (r, c), grade in tray.items()),
        "YOLO text": "\n".join(f"{CLASSES.index(g)} {x:g} {y:g} {w:g} {h:g} 0.9" for g, x, y, w, h in boxes(tray)),
        "Ultralytics JSON": json.dumps(ultralytics),
        "Roboflow JSON": json.dumps({"predictions": roboflow}),
        "COCO JSON": json.dumps({"categories": categories, "annotations": coco}),
        "table of boxes": "name,xmin,ymin,xmax,ymax\n" + "".join("{},{:g},{:g},{:g},{:g}\n".format(*b) for b in edges),
        "LabelMe JSON": json.dumps({"shapes": labelme}, separators=(",", ":")),
        "Label Studio JSON": json.dumps([{"annotations": [{"result": results}]}]),
        "Pascal VOC XML": f"<annotation>{''.join(VOC_OBJECT.format(*box) for box in edges)}</annotation>",
    }
    return {name: text.encode() for name, text in texts.items()} | {"xlsx": xlsx(tray)}


def stuffed(book: bytes, part: str, before: bytes, filler: bytes) -> bytes:
    """A workbook with one part filled up to the limit."""
    filling = filler * min((limits.LARGEST_UNPACKED_BYTES - 100_000) // len(filler), limits.MOST_VALUES - 5000)
    with ZipFile(BytesIO(book)) as old, ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(before, filling + before, name.endswith(part)))
    return file.getvalue()


def at_the_limits(tray: GradeMap) -> dict[str, bytes]:
    size, values, random = limits.LARGEST_READ_BYTES, limits.MOST_VALUES - 10, Random(0)
    bulk, ones = limits.LARGEST_MAP_BYTES - 100, ("1," * 16 + "\n") * 32
    texts = {
        "JSON, empty lists": "[" + "[]," * (limits.MOST_LINES - 2) + "[]]",
        "JSON, strings": json.dumps([f"{n:06}" for n in range(values)]),
        "JSON, keys": json.dumps(dict.fromkeys(range(values), 0)),
        "JSON, cells": json.dumps(dict.fromkeys(range(limits.MOST_LINES), "good")),
        "JSON, one number": "[" + "9" * (size - 2) + "]",
        "JSON, escapes": '["' + "\\u5f31" * (size // 6 - 1) + '"]',
        "line ends": "\r\n" * (size // 2),
        "distinct words": "\n".join(",".join(f"w{n}{m}" for m in range(7)) for n in range(values // 7)),
        "ones": ("1," * 7 + "\n") * (values // 8),
        "quotes": ('"' * 19_000 + "\n") * (size // 19_001),
        "spaces": (" " * 19_000 + "x\n") * (size // 19_002),
        "combining marks": ("a" + "\u0315\u0300" * 4000 + "\n") * (size // 16_002),
        "brackets": "x = [" + "[1]" * (size // 3 - 3) + "]",
        "unclosed quotes": "[[" + ("'" + "a" * 300 + " ") * (size // 303) + "]]",
        "list of cells": "cell,grade\n" + "".join(f"A{n % 9999 + 1},good\n" for n in range(limits.MOST_LINES - 1)),
        "masks": "[" + ('{"segmentation": [[' + "1," * 400 + "1]]},") * (bulk // 824) + "0]",
        "masks, only quotes": "[" + '"' * bulk,
        "masks, only keys": "[" + ('"' + "a" * 39) * (bulk // 40),
        "XML, elements": "<annotation>" + "<a/>" * values + "</annotation>",
        "XML, one tag": "<annotation " + " ".join(f'a{n}=""' for n in range(limits.MOST_LINES)) + "/>",
        "XML, one comment": "<annotation><!--" + "x" * (size - 40) + "--></annotation>",
        "remarks": "".join(f"# {n} a 1 b = 0 c\n" for n in range(limits.MOST_LINES - 40)) + ones,
        "remarks, long": "".join(f"# {n}{' a-1' * 240}\n" for n in range(2000)) + ones,
        "remarks, keys": json.dumps({"grades": [[1] * 16] * 32, "a": [{"b": str(n)} for n in range(values - 600)]}),
        "table of boxes": "name,x1,y1,x2,y2,a,b,c,d\n"
        + "".join(f"good,{n % 999},{n % 1999},999,1999,a{n},b{n},c{n},d{n}\n" for n in range(limits.MOST_DETECTIONS)),
        "boxes": "".join(
            f"0 {random.random():.5f} {random.random():.5f} 0.1 0.1 0.3\n" for _ in range(limits.MOST_DETECTIONS)
        ),
    }
    return {name: text.encode() for name, text in texts.items()} | {
        "GBK": ("弱苗，" * 3000 + "\n").encode("gbk") * (size // 18_001),
        "undecodable bytes": b"\x81" * size,
        "xlsx, cells": stuffed(xlsx(tray), "sheet1.xml", b"</row>", b"<c/>"),
        "xlsx, rows": stuffed(xlsx(tray), "sheet1.xml", b"</sheetData>", b"<row/>"),
        "xlsx, one comment": stuffed(xlsx(tray), "workbook.xml", b"</bookViews>", b"<!--" + b"x" * 1_900_000 + b"-->"),
    }


def cpu_ms(data: bytes, rig: Rig, tray: GradeMap, runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.thread_time()
        reading = read_map(data, rig, source="benchmark", tray_type=tray.tray_type)
        times.append(time.thread_time() - start)
        assert reading.map.seedlings == tray.seedlings
    return 1000 * min(times)


def attempt(data: bytes, rig: Rig) -> None:
    with suppress(BadInput):
        read_map(data, rig, source="benchmark", tray_type="512")


def total_and_longest_ms(data: bytes, rig: Rig) -> tuple[float, float]:
    """The reader's CPU time, and its longest stretch with no turn for another thread.

    Python handles a signal where it would switch threads. A timer on CPU time is not upset by other programs, as a
    watching thread would be, but it ticks only as often as the kernel does.
    """
    turns = [time.thread_time()]
    signal.signal(signal.SIGPROF, lambda *_: turns.append(time.thread_time()))
    signal.setitimer(signal.ITIMER_PROF, 0.001, 0.001)
    attempt(data, rig)
    signal.setitimer(signal.ITIMER_PROF, 0)
    turns.append(time.thread_time())
    return 1000 * (turns[-1] - turns[0]), 1000 * max(after - before for before, after in pairwise(turns))


def peak_mb(data: bytes, rig: Rig) -> float:
    tracemalloc.start()
    attempt(data, rig)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    rig = parse_rig(REFERENCE_RIG.read_text() + MORE, "benchmark")
    usual, large = generate("512", 32, 16, 80, Random(0)), generate("8200", 100, 82, 1280, Random(0))
    gc.freeze()  # a full collection of all that is loaded is the process's pause, whichever thread sets it off
    print(f"{'format':<20}{'512 cells, ms':>14}{'8,200 cells, ms':>17}{'ratio per cell':>16}")
    for (name, data), more in zip(ordinary(usual).items(), ordinary(large).values(), strict=True):
        short = cpu_ms(data, rig, usual, 40)
        try:
            long = cpu_ms(more, rig, large, 3)
        except TooBig:
            print(f"{name:<20}{short:14.1f}{'over a limit':>17}")
            continue
        print(f"{name:<20}{short:14.1f}{long:17.1f}{long / 8200 / (short / 512):16.2f}")
    print(f"\n{'at the limits':<20}{'total, ms':>14}{'longest wait, ms':>17}{'peak, MB':>16}")
    for name, data in at_the_limits(usual).items():
        total, longest = map(min, zip(*(total_and_longest_ms(data, rig) for _ in range(2)), strict=True))
        print(f"{name:<20}{total:14.0f}{longest:17.1f}{peak_mb(data, rig):16.0f}", flush=True)


if __name__ == "__main__":
    main()
