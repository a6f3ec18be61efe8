"""A chart as a PNG file, which is left as it is for as long as it shows the same thing.

The bytes of a picture change with the processor and with Matplotlib's version. So each picture
records the chart that it shows, and the renderer that drew it.
"""

import io
import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np
from PIL import Image

from queuecli.render.figures import RENDERER, figure_bytes
from queuecli.results.charts import Chart

DIGITS = 6  # far finer than a pixel
MOST_DIFFERENCE = 0.5  # the root mean square over the pixels, in levels of 255


def picture_of(chart: Chart) -> bytes:
    plain = json.loads(json.dumps(asdict(chart), default=np.ndarray.tolist), parse_float=_short)
    record = {"Chart": json.dumps(plain, separators=(",", ":")), "Renderer": RENDERER}
    return figure_bytes(chart, "png", record)


def _short(number: str) -> float:
    """Rounded to 9 decimals too, as a height of 1e-15 may be noise in every digit."""
    return round(float(f"{float(number):.{DIGITS}g}"), 9) + 0.0


def shows_the_same(old: bytes, new: bytes) -> bool:
    """Under one renderer the pixels must agree as well, so that a new style is drawn."""
    drawn = Image.open(io.BytesIO(new))
    try:
        existing = Image.open(io.BytesIO(old), formats=["PNG"])
        before = np.asarray(existing.convert("RGB"), float)
        if not _agree(json.loads(existing.info["Chart"]), json.loads(drawn.info["Chart"])):
            return False
    except (OSError, KeyError, ValueError, SyntaxError):  # damaged, or not one of ours
        return False
    if existing.info.get("Renderer") != drawn.info["Renderer"]:
        return True
    after = np.asarray(drawn.convert("RGB"), float)
    if before.shape != after.shape:
        return False
    return math.sqrt(np.mean((before - after) ** 2)) <= MOST_DIFFERENCE


def _agree(old: Any, new: Any) -> bool:
    """Whether two pieces of JSON are the same, but for a unit in the last digit of a number."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_agree(old[key], new[key]) for key in new)
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_agree, old, new))
    if isinstance(old, float) and isinstance(new, float):
        return bool(np.isclose(old, new, rtol=2 * 10.0 ** (1 - DIGITS), atol=2e-9, equal_nan=True))
    return bool(old == new)
