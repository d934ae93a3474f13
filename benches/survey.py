"""A row of seeded requests over the real rasters, to find those that the other rows do not show."""

import math
import random
from dataclasses import dataclass

from lines import Lines, gap, goal, measured
from measure import Bench, Result, budget_for

REQUESTS = 60
# Places in Bangladesh around which squares are drawn, from the capital to the hills and the delta.
CENTRES = [(90.4, 23.8), (91.8, 22.5), (89.5, 22.9), (88.9, 24.4), (91.8, 24.8), (89.3, 25.6)]


@dataclass
class Request:
    name: str
    case: str
    settings: dict[str, object]


def draw(seed: int, small: bool) -> Request:
    rng = random.Random(seed)
    area = rng.choice(["delhi", "delhi-existing", "mumbai", "square", "square"])
    cell_km = (
        2.0 if small else rng.choice([0.5, 1.0, 2.0] if area == "square" else [0.25, 0.5, 1.0])
    )
    instruments = round(math.exp(rng.uniform(math.log(10), math.log(400))))
    theta_km = rng.choice([0.5, 1, 1, 2, 2, 3, 5, 10])
    function = rng.choice(["exponential"] * 3 + ["inverse"] * 2 + ["radius"])
    settings: dict[str, object] = {
        "grid.cell_km": cell_km,
        "instruments.budget": budget_for(instruments),
        "satisfaction.theta_km": theta_km,
        "satisfaction.function": function,
        "solver.seed": seed,
    }
    if area == "delhi-existing":
        # Its stations are monitors enough.
        settings["instruments.budget"] = 3_000 * instruments
    case = area
    if area == "square":
        centre = [round(axis + rng.uniform(-0.2, 0.2), 2) for axis in rng.choice(CENTRES)]
        size_km = round(cell_km * rng.uniform(20, 40 if small else 180))
        settings |= {"city.center": centre, "city.size_km": size_km}
        case, area = "hard/around-dhaka", f"{size_km} km around {centre}"
    name = f"{area}, {cell_km} km cells, {instruments} instruments, {function} {theta_km} km"
    return Request(name, case, settings)


def survey(bench: Bench) -> Lines:
    """60 seeded requests across areas, cell sizes, instruments, θ and functions"""
    runs: list[tuple[Request, Result]] = []
    for seed in range(6 if bench.small else REQUESTS):
        request = draw(seed, bench.small)
        config = bench.shared / f"cases/{request.case}.toml"
        runs.append((request, bench.airsite(config, request.settings, "solve", repeats=False)))

    def line(label: str, run: tuple[Request, Result]) -> str:
        request, result = run
        proof = f"{gap(result.figures[0]):.3f}%, {result['cells']:,} cells"
        return measured(label, result, f"{proof}: {request.name}")

    runs.sort(key=lambda run: run[1].seconds)
    yield line("the middle time", runs[len(runs) // 2])
    yield line("the slowest", runs[-1])
    yield line(
        "the slowest for its size", max(runs, key=lambda run: run[1].seconds / run[1]["cells"])
    )
    runs.sort(key=lambda run: -gap(run[1].figures[0]))
    covering = [run for run in runs if run[0].settings["satisfaction.function"] == "radius"]
    others = [run for run in runs if run not in covering]
    yield from (line("the worst gap, radius", run) for run in covering[:1])
    yield line("the worst gap, others", others[0])
    unproved = [run for run in others if gap(run[1].figures[0]) > 0.1]
    yield from (line("also above 0.1%", run) for run in unproved[1:])
    count = f"{len(others) - len(unproved)} of {len(others)} exponential and inverse within 0.1%"
    yield goal(not unproved, count, "all")
