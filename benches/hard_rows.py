"""The rows beside release 0.1.0, on requests that it found hard. They are solved on one thread."""

from collections.abc import Mapping

from lines import Lines, faster, gap, goal, measured, plan, proved
from measure import Bench, Failed, Result, budget_for

ZONES = "cases/hard/overlapping-zones/pipeline.toml"
SENSOR_COST = 3_000


def solve(bench: Bench, case: str, settings: Mapping[str, object], repeats: bool = True) -> Result:
    return bench.airsite(bench.shared / f"cases/{case}.toml", settings, "solve", 1, repeats)


def five_times_as_fast(bench: Bench, name: str, settings: Mapping[str, object]) -> Lines:
    ours, before = (solve(each, "delhi", settings) for each in (bench, bench.baseline()))
    yield measured(name, ours, plan(ours))
    yield measured("0.1.0", before, plan(before))
    yield from (faster(ours, before, 5), proved(ours, 0.1))


def squares(bench: Bench) -> Lines:
    """Squares around Dhaka with 100 instruments: the worst of five seeds, against 0.1.0"""
    for size_km in [30] if bench.small else [101, 120, 150, 170]:
        for name, program, seeds in [("0.1.0", bench.baseline(), 1), ("airsite", bench, 5)]:
            settings = ({"city.size_km": size_km, "solver.seed": seed} for seed in range(seeds))
            runs = [solve(program, "hard/around-dhaka", one, repeats=False) for one in settings]
            worst = max(runs, key=lambda run: gap(run.figures[0]))
            yield measured(f"{name}, {size_km} km", worst, plan(worst))
        yield proved(worst, 0.1)


def bangladesh(bench: Bench) -> Lines:
    """Bangladesh with 1,400 instruments at θ = 1 and 2 km, against 0.1.0 at θ = 10 km"""
    grid = {"grid.cell_km": 10} if bench.small else {}
    before = solve(bench.baseline(), "hard/bangladesh", grid | {"satisfaction.theta_km": 10})
    yield measured("0.1.0, θ = 10 km", before, plan(before))
    for theta_km in (1, 2):
        ours = solve(bench, "hard/bangladesh", grid | {"satisfaction.theta_km": theta_km})
        yield measured(f"airsite, θ = {theta_km} km", ours, plan(ours))
        yield from (faster(ours, before, 1), proved(ours, 0.1))


def dense(bench: Bench) -> Lines:
    """Delhi with 200 instruments, against 0.1.0"""
    for cell_km in [2.0] if bench.small else [1.0, 0.5, 0.25]:
        settings = {"grid.cell_km": cell_km, "instruments.budget": budget_for(200)}
        yield from five_times_as_fast(bench, f"airsite, {cell_km} km", settings)


def tiers(bench: Bench) -> Lines:
    """Delhi at 250 m in two equal tiers, for 500,000,000 at 60,000 and 12,000,000, against 0.1.0"""
    settings = {
        "grid.cell_km": 2.0 if bench.small else 0.25,
        "instruments.budget": 500_000_000,
        "instruments.sensor_cost": 60_000,
        "instruments.monitor_cost": 12_000_000,
        "satisfaction.sensor_weight": 0.5,
        "satisfaction.monitor_weight": 0.5,
    }
    yield from five_times_as_fast(bench, "airsite", settings)


def radius(bench: Bench) -> Lines:
    """Delhi with 100 instruments and a radius of 2.1 km, against plain annealing and 0.1.0"""
    for cell_km, wanted in [(2.0, 90.0)] if bench.small else [(1.0, 97.2), (0.5, 98.15)]:
        settings = {
            "grid.cell_km": cell_km,
            "instruments.budget": budget_for(100),
            "satisfaction.function": "radius",
            "satisfaction.theta_km": 2.1,
        }
        before, ours = (solve(each, "delhi", settings) for each in (bench.baseline(), bench))
        yield measured(f"airsite, {cell_km} km", ours, plan(ours))
        yield measured("0.1.0", before, plan(before))
        peer = bench.peer("annealing", wanted)
        yield measured("annealing", peer, f"{plan(peer)}, {peer['moves']:,} moves")
        reached = ours["satisfaction"]
        yield goal(reached >= wanted, f"satisfaction {reached:.3f}", f"{wanted}")
        yield faster(ours, peer, 1)
        # Left to itself airsite goes on after that score, and also proves a bound.
        hurried = solve(bench, "delhi", settings | {"solver.time_limit_s": peer.seconds})
        yield measured("airsite, in its time", hurried, plan(hurried))


def fewest_sensors(bench: Bench, name: str, settings: Mapping[str, object], fewest: int) -> Lines:
    def with_sensors(count: int) -> Result:
        budget = {"instruments.budget": count * SENSOR_COST}
        return bench.airsite(bench.shared / ZONES, {**settings, **budget}, "wall", 1)

    ours = with_sensors(fewest)
    yield measured(name, ours, f"{ours['sensors']} sensors, {plan(ours)}")
    try:
        refusal = f"a plan of {with_sensors(fewest - 1)['sensors']} sensors"
    except Failed as failure:
        refusal = str(failure).split("error: ")[-1].splitlines()[1].split(":")[0].strip()
    is_proved = refusal == f"The smallest budget that works is {fewest * SENSOR_COST:,}"
    yield goal(is_proved, f"with one fewer: {refusal}", "a proved refusal")


def zones(bench: Bench) -> Lines:
    """The fewest sensors for overlapping zones, the whole process, against HiGHS"""
    yield from fewest_sensors(bench, "airsite, 90 zones", {}, 13)
    count, file = 30 if bench.small else 400, bench.folder / "zones.csv"
    town = {"city.size_km": 40}
    bench.airsite(bench.shared / ZONES, town | {"instruments.budget": 60_000}, "wall")
    peer = bench.peer("highs", count, file)
    yield measured(f"HiGHS, {count} zones", peer, f"{peer['sensors']} sensors")
    settings = {**town, "constraints.sensor_in_each": str(file)}
    yield from fewest_sensors(bench, f"airsite, {count} zones", settings, peer["sensors"])


ROWS = [squares, bangladesh, dense, tiers, radius, zones]
