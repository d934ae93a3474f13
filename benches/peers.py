"""Usage: peers.py PEER CITY_FOLDER [FILE...]. Prints one peer's time and result as JSON.

The time includes building the peer's matrix. It leaves out imports, compiling, reading the grid
and scoring the plan. Each peer is imported only for its own run, so that the others' libraries do
not count toward its memory.
"""

import json
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from grid import Grid
from measure import THREADS

Figures = dict[str, float]


def scored(grid: Grid, sites: np.ndarray, seconds: float) -> Figures:
    return {"seconds": seconds, "satisfaction": grid.satisfaction(sites), "cells": len(grid.lon)}


def spopt(grid: Grid) -> Figures:
    import pulp
    from spopt.locate import PMedian

    # It minimises 100 − satisfaction, so 0.1% of the satisfaction is an absolute gap.
    gap = 0.001 * grid.summary["satisfaction"]
    start = perf_counter()
    costs = 1 - grid.benefits(np.ones_like(grid.weights), np.float64)[grid.can_host].T
    model = PMedian.from_cost_matrix(costs, grid.weights, p_facilities=grid.instruments)
    model.solve(pulp.HiGHS(msg=False, gapAbs=gap, threads=THREADS), results=False)
    seconds = perf_counter() - start
    chosen = [variable.value() > 0.5 for variable in model.fac_vars]
    return scored(grid, np.flatnonzero(grid.can_host)[chosen], seconds)


def apricot(grid: Grid) -> Figures:
    from apricot import FacilityLocationSelection

    class Selection(FacilityLocationSelection):
        """It compiles its kernels afresh in every fit, so no warm-up could leave that out."""

        def _initialize(self, matrix: Any) -> None:
            start = perf_counter()
            super()._initialize(matrix)
            self.compiling = perf_counter() - start

    start = perf_counter()
    selection = Selection(grid.instruments, metric="precomputed", optimizer="lazy")
    selection.fit(grid.benefits(grid.weights, np.float64))
    return scored(grid, selection.ranking, perf_counter() - start - selection.compiling)


def fasterpam(grid: Grid) -> Figures:
    import kmedoids

    hosts = np.flatnonzero(grid.can_host)
    first = np.random.default_rng(0).choice(hosts, grid.instruments, replace=False)
    start = perf_counter()
    losses = grid.benefits(grid.weights, np.float32)
    np.subtract(grid.weights.astype(np.float32), losses, out=losses)
    # It reads [cell, site], one site at a time: the transposed view keeps that contiguous.
    result = kmedoids.fasterpam(losses.T, first, random_state=0, n_cpu=THREADS)
    figures = scored(grid, result.medoids.astype(int), perf_counter() - start)
    if abs(100 - result.loss - figures["satisfaction"]) > 0.01:
        raise ValueError(f"FasterPAM solved another problem: its loss is {result.loss}")
    return figures


def exactextract(grid: Grid, raster: str, boundary: str) -> Figures:
    import geopandas
    import rasterio
    import shapely
    from exactextract import exact_extract

    start = perf_counter()
    area = geopandas.read_file(boundary).to_crs(grid.crs).union_all()
    shapely.prepare(area)
    half = grid.cell / 2
    shapes = shapely.box(grid.x - half, grid.y - half, grid.x + half, grid.y + half)
    cut = ~shapely.contains(area, shapes)
    shapes[cut] = shapely.intersection(shapes[cut], area)
    cells = geopandas.GeoDataFrame(geometry=shapes, crs=grid.crs).to_crs(4326)
    shaping = perf_counter() - start

    times = []
    for strategy in ("feature-sequential", "raster-sequential"):
        start = perf_counter()
        with rasterio.open(raster) as file:
            sums = exact_extract(file, cells, "sum", strategy=strategy, output="pandas")["sum"]
        times.append(perf_counter() - start)
    return {
        "seconds": min(times),
        "shaping": shaping,
        "total": float(sums.sum()),
        "differing_percent": float(100 * np.abs(sums - grid.people).sum() / sums.sum()),
    }


if __name__ == "__main__":
    name, folder, *files = sys.argv[1:]
    peers: dict[str, Any] = {run.__name__: run for run in (spopt, apricot, fasterpam, exactextract)}
    print(json.dumps(peers[name](Grid(Path(folder)), *files)))
