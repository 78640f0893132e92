"""The report map's extent, its scale bar and the places of its names."""

import math
from collections.abc import Sequence

import numpy as np

from facviz.model.arrays import Floats
from facviz.model.scenario import Scenario
from facviz.model.spaces import EARTH_RADIUS_KM
from facviz.view.maps import basemap
from facviz.view.maps.deck import Canvas

_WIDEST_WITH_A_SCALE_DEGREES = 30
_FILLED = 0.85
_MOST_NAMES, _LONGEST_NAME = 40, 24
_LETTER_WIDTH, _LINE_HEIGHT, _RISE = 6.2, 13, 14


class Viewport:
    """From a scenario's coordinates to pixels, in Mercator's projection on the earth."""

    def __init__(self, on_earth: bool, extent: Floats, size: tuple[int, int]) -> None:
        self.on_earth, self.size = on_earth, np.array(size)
        self.meridian = float(extent[:, 0].min() + extent[:, 0].max()) / 2
        flat = self._flat(extent)
        self.middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
        self.scale = _FILLED / (float((np.ptp(flat, axis=0) / size).max()) or 1e-3)

    def place(self, xy: Floats) -> Floats:
        return self.pixels(xy - np.outer(self.turns(xy[:, 0]), (360, 0)))

    def turns(self, longitudes: Floats) -> Floats:
        """Return how many times round the earth each lies from the middle of the viewport."""
        return np.asarray(np.round((longitudes - self.meridian) / 360) * self.on_earth)

    def pixels(self, xy: Floats) -> Floats:
        return np.asarray((self._flat(xy) - self.middle) * (1, -1) * self.scale + self.size / 2)

    def placed_names(self, xy: Floats, names: Sequence[str]) -> list[tuple[int, str, int]]:
        """Return (row, text, pixels down) for the first names, above or below where each fits."""
        spots = self.place(xy[:_MOST_NAMES])
        taken = [(x, y, _LETTER_WIDTH) for x, y in spots.tolist()]
        placed = []
        for row, (x, y) in enumerate(spots.tolist()):
            name = names[row]
            text = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
            half = len(text) * _LETTER_WIDTH / 2
            for down in (-_RISE, _RISE):
                if not any(
                    abs(x - left) < half + reach and abs(y + down - top) < _LINE_HEIGHT
                    for left, top, reach in taken
                ):
                    taken.append((x, y + down, half))
                    placed.append((row, text, down))
                    break
        return placed

    def _flat(self, xy: Floats) -> Floats:
        if not self.on_earth:
            return xy
        northing = np.degrees(np.arcsinh(np.tan(np.radians(xy[:, 1].clip(-89, 89)))))
        return np.column_stack([xy[:, 0], northing])


def _together(xy: Floats) -> Floats:
    """Move longitudes by whole turns, so that points on both sides of 180 are neighbours."""
    turns = np.round((xy[:, 0] - basemap.central_longitude(xy[:, 0])) / 360)
    return np.column_stack([xy[:, 0] - 360 * turns, xy[:, 1]])


def extent_of(scenario: Scenario) -> Floats:
    """Return the points, the area's corners, and the corners of a small margin round them."""
    points = Canvas.of(scenario).fitted
    if not len(points):
        return points
    points = _together(points) if scenario.on_earth else points
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.02 * (high - low)
    return np.vstack([points, low - margin, high + margin])


def scale_bar(scenario: Scenario, extent: Floats) -> tuple[float, Floats] | None:
    """Return a round length and the ends of a bar for it, below the extent on its left."""
    if scenario.space == "matrix" or not len(extent):
        return None
    (west, south), (across, down) = extent.min(axis=0), np.ptp(extent, axis=0)
    south, per_unit = south - 0.04 * down, 1.0
    if scenario.on_earth:
        if max(across, down) > _WIDEST_WITH_A_SCALE_DEGREES or abs(south) > 85:
            return None
        per_unit = math.radians(EARTH_RADIUS_KM) * math.cos(math.radians(south))
    if not (most := 0.22 * across * per_unit) > 0:
        return None
    power = 10.0 ** math.floor(math.log10(most))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= most)
    return length, np.array([[west, south], [west + length / per_unit, south]])
