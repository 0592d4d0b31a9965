"""Generated detector output, in the shapes that Ultralytics, Roboflow and COCO define."""

import json
from random import Random
from typing import NamedTuple

import numpy as np

WIDTH, HEIGHT = 1000, 1600
CLASSES = ["healthy", "inferior", "missing", "tray"]
CLASS_OF = {"good": 0, "weak": 1, "empty": 2}
SLANTED = [[210, 120], [800, 150], [900, 1480], [90, 1450]]
SQUARE_ON = [[150, 100], [850, 100], [850, 1450], [150, 1450]]


def settings(corners=SLANTED, camera="", detector='no_box = "empty"'):
    outline = f"corners_px = {corners}\nimage_px = [{WIDTH}, {HEIGHT}]" if corners else ""
    return f"[camera]\n{outline}\n{camera}\n[detector]\nclasses = {CLASSES}\n{detector}\n"


RIG = settings()


class Found(NamedTuple):
    kind: int
    x: float
    y: float
    width: float
    height: float
    confidence: float = 0.9


TRAY_BOX = Found(3, 500, 775, 700, 1350)


def projection(corners):
    """From the unit square to the image, solved as a linear system and so independently of the reader."""
    equations = []
    for (u, v), (x, y) in zip([(0, 0), (1, 0), (1, 1), (0, 1)], corners, strict=True):
        equations += [[u, v, 1, 0, 0, 0, -u * x, -v * x], [0, 0, 0, u, v, 1, -u * y, -v * y]]
    matrix = np.append(np.linalg.solve(equations, np.ravel(corners)), 1).reshape(3, 3)

    def project(u, v):
        x, y, w = (matrix @ [u, v, 1]).tolist()
        return x / w, y / w

    return project


def moved(corners, tray, shift=0j, turn_deg=0.0):
    """The corners of a tray that is turned about its middle, and then shifted by so many cells across and down."""
    project, size, turn = projection(corners), complex(tray.columns, tray.rows), np.exp(1j * np.radians(turn_deg))
    points = [corner / 2 * turn + shift + size / 2 for corner in (-size, size.conjugate(), size, -size.conjugate())]
    return [project(point.real / size.real, point.imag / size.imag) for point in points]


def photograph(seen, corners=SLANTED, empty_boxes=True, rim=0.0, seed=0):
    """A box for each cell of a grid of grades, a little off centre, by falling confidence."""
    project, random, found = projection(corners), Random(seed), []
    down, across = len(seen) + 2 * rim, len(seen[0]) + 2 * rim
    size = 350 / across, 700 / down
    for (row, column), grade in np.ndenumerate(np.array(seen)):
        if grade != "empty" or empty_boxes:
            u, v = (at + rim + random.uniform(0.3, 0.7) for at in (column, row))
            found.append(Found(CLASS_OF[grade], *project(u / across, v / down), *size, random.uniform(0.6, 0.99)))
    return sorted(found, key=lambda box: -box.confidence)


def yolo(found, confidence=True, track=False):
    lines = (
        (box.kind, box.x / WIDTH, box.y / HEIGHT, box.width / WIDTH, box.height / HEIGHT)
        + (box.confidence,) * confidence
        + (number,) * track
        for number, box in enumerate(found, start=1)
    )
    return "".join(" ".join(f"{value:g}" for value in line) + "\n" for line in lines)


def edges(box, width=1, height=1):
    half = box.width / 2, box.height / 2
    return (box.x - half[0]) / width, (box.y - half[1]) / height, (box.x + half[0]) / width, (box.y + half[1]) / height


def ultralytics(found, normalize=False):
    def corners(box):
        values = edges(box, WIDTH, HEIGHT) if normalize else edges(box)
        return {key: round(value, 5) for key, value in zip(("x1", "y1", "x2", "y2"), values, strict=True)}

    items = [{"name": CLASSES[b.kind], "class": b.kind, "confidence": b.confidence, "box": corners(b)} for b in found]
    return json.dumps(items, indent=2)


def roboflow(found, scale=1.0):
    predictions = [
        {key: getattr(box, key) * scale for key in ("x", "y", "width", "height")}
        | {"confidence": box.confidence, "class": CLASSES[box.kind], "class_id": box.kind}
        for box in found
    ]
    return json.dumps({"image": {"width": WIDTH * scale, "height": HEIGHT * scale}, "predictions": predictions})


def coco_results(found):
    return [
        {"image_id": 7, "category_id": b.kind + 1, "bbox": [*edges(b)[:2], b.width, b.height], "score": b.confidence}
        for b in found
    ]


def coco(found):
    images = [{"id": 7, "width": WIDTH, "height": HEIGHT, "file_name": "tray.jpg"}]
    categories = [{"id": number, "name": name} for number, name in enumerate(CLASSES, start=1)]
    return json.dumps({"images": images, "categories": categories, "annotations": coco_results(found)})


FORMATS = {
    "YOLO": lambda found: yolo(found, confidence=False),
    "YOLO with confidence": yolo,
    "YOLO with track ids": lambda found: yolo(found, confidence=False, track=True),
    "YOLO with both": lambda found: yolo(found, track=True),
    "Ultralytics": ultralytics,
    "Ultralytics, normalised": lambda found: ultralytics(found, normalize=True),
    "Roboflow": roboflow,
    "Roboflow, image halved": lambda found: roboflow(found, scale=0.5),
    "COCO": coco,
}
WRITERS = {name: lambda tray, write=write: write(photograph(tray.grades)) for name, write in FORMATS.items()}
