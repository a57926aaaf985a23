"""Pillow's JPEG within a budget of bytes.

A JPEG header is longer than any of our budgets, and depends only on the size and the quality. So
both ends hold the headers, and a packet is one byte that names the setting, and then the scan.
"""

import io
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
from PIL import Image

from replication.images.data import SIDE, Pixels

SIDES = (8, 16, 28)  # in pixels
QUALITIES = (2, 5, 10, 20, 40, 70, 90)
SETTINGS = list(product(SIDES, QUALITIES))
_END = b"\xff\xd9"


def encode(image: Pixels, budgets: Sequence[int]) -> list[bytes]:
    """A packet for each budget: the best quality that fits, at the size with the least error."""
    packets = []
    for side in SIDES:
        picture = Image.fromarray(image).resize((side, side), Image.Resampling.BILINEAR)
        for quality in QUALITIES:
            setting = SETTINGS.index((side, quality))
            scan = _jpeg(picture, quality)[len(_header(setting)) : -len(_END)]
            packets.append(bytes([setting]) + scan)
            if len(packets[-1]) > max(budgets):
                break

    def squared_error(packet: bytes) -> int:
        return int(((decode(packet).astype(int) - image) ** 2).sum())

    chosen = []
    for budget in budgets:
        # The qualities rise, so the last packet to fit at each size stays.
        fitting = {SETTINGS[packet[0]][0]: packet for packet in packets if len(packet) <= budget}
        if not fitting:
            shortest = min(map(len, packets))
            raise ValueError(f"a budget of {budget} bytes is too small; an image needs {shortest}")
        chosen.append(min(fitting.values(), key=squared_error))
    return chosen


@cache  # The encoder has already tried each packet that it sends.
def decode(packet: bytes) -> Pixels:
    """The image that a receiver sees, at its first size."""
    picture = Image.open(io.BytesIO(_header(packet[0]) + packet[1:] + _END), formats=["JPEG"])
    return np.asarray(picture.resize((SIDE, SIDE), Image.Resampling.BILINEAR))


def _jpeg(picture: Image.Image, quality: int) -> bytes:
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=quality)
    return file.getvalue()


@cache
def _header(setting: int) -> bytes:
    """All that comes before the scan, whose own marker and header take ten bytes."""
    side, quality = SETTINGS[setting]
    blank = _jpeg(Image.new("L", (side, side)), quality)
    return blank[: blank.rindex(b"\xff\xda") + 10]
