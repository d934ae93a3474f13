"""Usage: peers.py PEER CITY_FOLDER [ARGUMENT...]. Prints one peer's time and result as JSON.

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


def annealing(grid: Grid, wanted: str) -> Figures:
    """Runs of ever more moves, until the middle one of five reaches `wanted`. Only it is timed."""
    from annealing import anneal, nearby_sites, reached_cells

    hosts = np.flatnonzero(grid.can_host)
    points = np.column_stack([grid.x, grid.y])
    problem = (
        *reached_cells(points, hosts, grid.theta_m),
        nearby_sites(points[hosts]),
        grid.weights,
    )
    anneal(*problem, grid.instruments, 1, 0)

    def run(moves: int, seed: int) -> Figures:
        start = perf_counter()
        sites = anneal(*problem, grid.instruments, moves, seed)
        return scored(grid, hosts[sites], perf_counter() - start) | {"moves": moves}

    for moves in (250_000 * 2**doublings for doublings in range(7)):
        runs = (run(moves, seed) for seed in range(5))
        figures = sorted(runs, key=lambda one: one["satisfaction"])[2]
        if figures["satisfaction"] >= float(wanted):
            break
    return figures


def highs(grid: Grid, count: str, file: str) -> Figures:
    """Writes so many seeded discs as zones, and finds the fewest cells that meet them all."""
    import geopandas
    import shapely
    from scipy.optimize import Bounds, LinearConstraint, milp

    rng = np.random.default_rng(0)
    x, y = grid.x[grid.can_host], grid.y[grid.can_host]
    centres = rng.choice(len(x), int(count))
    offsets = rng.uniform(-grid.cell / 2, grid.cell / 2, (2, len(centres)))
    middles = shapely.points(x[centres] + offsets[0], y[centres] + offsets[1])
    discs = shapely.buffer(middles, rng.uniform(2_000, 4_000, len(centres)))
    zones = geopandas.GeoSeries(discs, crs=grid.crs).to_crs(4326)
    zones.to_wkt(rounding_precision=-1).rename("WKT").to_csv(file, index_label="name")
    members = np.array([shapely.contains_xy(disc, x, y) for disc in discs], dtype=float)
    start, ones = perf_counter(), np.ones(len(x))
    found = milp(
        ones, constraints=LinearConstraint(members, 1), integrality=ones, bounds=Bounds(0, 1)
    )
    return {"seconds": perf_counter() - start, "sensors": round(found.fun)}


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
    name, folder, *arguments = sys.argv[1:]
    runs = (spopt, apricot, fasterpam, annealing, highs, exactextract)
    peers: dict[str, Any] = {run.__name__: run for run in runs}
    print(json.dumps(peers[name](Grid(Path(folder)), *arguments)))
