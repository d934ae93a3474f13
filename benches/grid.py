"""A city's grid as airsite wrote it, in the forms that the peers take."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from scipy.spatial.distance import cdist

from measure import THREADS

BLOCK = 16


class Grid:
    def __init__(self, folder: Path) -> None:
        self.summary = json.loads((folder / "summary.json").read_text())
        self.theta_m = 1000 * self.summary["config"]["satisfaction"]["theta_km"]
        self.instruments = self.summary["sensors"] + self.summary["monitors"]
        with rasterio.open(folder / "grid.tif") as file:
            bands = {name: file.read(index + 1) for index, name in enumerate(file.descriptions)}
            self.crs, self.cell = file.crs.to_wkt(), file.res[0]
            inside = np.isfinite(bands["weight"])
            rows, columns = np.nonzero(inside)
            self.x, self.y = file.transform * (columns + 0.5, rows + 0.5)
        self.weights = bands["weight"][inside].astype(float)
        self.people = bands["population"][inside].astype(float)
        self.can_host = bands["can_host"][inside] == 1
        to_degrees = pyproj.Transformer.from_crs(self.crs, 4326, always_xy=True)
        self.lon, self.lat = to_degrees.transform(self.x, self.y)

    def benefits(self, scale: np.ndarray, dtype: type) -> np.ndarray:
        """[site, cell]: the cell's `scale` × its satisfaction with an instrument at the site.

        Chords stand in for geodesics, which would take the peers minutes. Across a city the two
        differ by a few millionths. Blocks keep the temporary arrays in the cache.
        """
        to_earth_centred = pyproj.Transformer.from_crs(4979, 4978, always_xy=True)
        points = np.column_stack(to_earth_centred.transform(self.lon, self.lat, 0 * self.lon))
        points /= self.theta_m
        matrix: np.ndarray = np.empty((len(points), len(points)), dtype)
        scale = scale.astype(dtype)

        def fill(start: int) -> None:
            block = matrix[start : start + BLOCK]
            np.negative(cdist(points[start : start + BLOCK], points), out=block)
            np.exp(block, out=block)
            block *= scale

        with ThreadPoolExecutor(THREADS) as threads:
            list(threads.map(fill, range(0, len(points), BLOCK)))
        matrix[~self.can_host] = 0
        return matrix

    def satisfaction(self, sites: np.ndarray) -> float:
        """By exact geodesics, as airsite scores its own plan."""
        if len(set(sites)) != self.instruments or not self.can_host[sites].all():
            raise ValueError("the peer's plan breaks the rules")
        ellipsoid = pyproj.Geod(ellps="WGS84")
        nearest = np.full(len(self.lon), np.inf)
        for site in sites:
            lon, lat = (np.full_like(nearest, axis[site]) for axis in (self.lon, self.lat))
            nearest = np.minimum(nearest, ellipsoid.inv(lon, lat, self.lon, self.lat)[2])
        is_radius = self.summary["config"]["satisfaction"]["function"] == "radius"
        levels = nearest <= self.theta_m if is_radius else np.exp(-nearest / self.theta_m)
        return float(self.weights @ levels)
