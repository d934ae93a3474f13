"""The rows beside other tools. Each yields what was measured, then how each goal stands."""

from collections.abc import Callable
from functools import cache

from lines import Lines, faster, fits, gap, goal, measured, plan, proved
from measure import Bench, Result, budget_for


@cache
def mumbai_and_spopt(bench: Bench) -> tuple[Result, Result]:
    settings = {"grid.cell_km": 2.5} if bench.small else {}
    ours = bench.airsite(bench.shared / "cases/mumbai.toml", settings, "solve")
    return ours, bench.peer("spopt")


def fine_delhi(bench: Bench, method: str, threads: int) -> Result:
    settings = {
        "grid.cell_km": 1.0 if bench.small else 0.25,
        "instruments.budget": budget_for(100),
        "solver.method": method,
    }
    return bench.airsite(bench.shared / "cases/delhi.toml", settings, "solve", threads)


def ncap_cities(bench: Bench, resolution: str, threads: int = 2) -> Result:
    settings = {
        "layers.population.path": str(bench.country("1km" if bench.small else resolution)),
        "instruments.budget": 295_000,
        "satisfaction.theta_km": 3,
        "cities.path": str(bench.city_list),
        "cities.name_field": "130 NCAP Cities",
        "cities.size_km": 6 if bench.small else 25,
    }
    return bench.airsite(bench.empty_config(), settings, "wall", threads)


def square(bench: Bench, size_km: int, instruments: int) -> Result:
    shrink = 10 if bench.small else 1
    settings = {
        "layers.population.path": str(bench.country("1km")),
        "instruments.budget": budget_for(instruments // shrink**2),
        "satisfaction.theta_km": 10,
        "solver.gap_percent": 1,
        "city.name": "Country",
        "city.center": [79, 23],
        "city.size_km": size_km // shrink,
    }
    return bench.airsite(bench.empty_config(), settings, "solve")


def mumbai(bench: Bench) -> Lines:
    """Mumbai proved within 0.1%, against spopt's PMedian with HiGHS to the same gap"""
    ours, peer = mumbai_and_spopt(bench)
    yield measured("airsite", ours, plan(ours))
    yield measured("spopt", peer, plan(peer))
    yield from (faster(ours, peer, 1000), proved(ours, 0.1))


def greedy(bench: Bench) -> Lines:
    """Delhi at 250 m, 100 instruments, against apricot's lazy greedy"""
    ours = fine_delhi(bench, "greedy", 2)
    yield measured("airsite", ours, plan(ours))
    peer = bench.peer("apricot")
    yield measured("apricot", peer, plan(peer))
    yield from (faster(ours, peer, 30), fits(ours, 300))


def best(bench: Bench) -> Lines:
    """Delhi at 250 m, 100 instruments, proved within 0.1%, against FasterPAM on 2 threads"""
    ours = fine_delhi(bench, "best", 2)
    yield measured("airsite", ours, plan(ours))
    peer = fasterpam(bench)
    yield measured("FasterPAM", peer, plan(peer))
    lead = ours["satisfaction"] - peer["satisfaction"]
    yield goal(lead > 0, f"satisfaction {lead:+.4f}", "a better plan")
    yield from (faster(ours, peer, 10), proved(ours, 0.1), fits(ours, 300))


@cache
def fasterpam(bench: Bench) -> Result:
    fine_delhi(bench, "greedy", 2)
    return bench.peer("fasterpam")


def targets(bench: Bench) -> Lines:
    """The cheapest way to put 90% of people within 2 km, against FasterPAM on fine Delhi"""
    peer = fasterpam(bench)
    yield measured("FasterPAM", peer, plan(peer))
    settings = {
        "target.people_percent": 50 if bench.small else 90,
        "target.within_km": 2,
        "instruments.budget": 1e6,
    }
    for case in ("delhi-existing", "mumbai"):
        ours = bench.airsite(bench.shared / f"cases/{case}.toml", settings, "solve")
        unproved = (ours["cost"] - ours["least_cost"]) / 3_000
        yield measured(case, ours, f"{ours['sensors'] + ours['monitors']} instruments")
        yield faster(ours, peer, 1)
        yield goal(unproved <= 2, f"proved within {unproved:.0f} instruments", "2")


def revision(bench: Bench) -> Lines:
    """Delhi with two sites rejected, against its first plan"""
    config = bench.shared / "cases/delhi.toml"
    first = bench.airsite(config, {}, "wall")
    yield measured("the first plan", first, plan(first))
    revised = bench.revise(config, "--reject=7,12")
    yield measured("the revision", revised, plan(revised))
    yield faster(revised, first, 1)


def aggregation(bench: Bench) -> Lines:
    """Delhi's 100 m raster to 250 m cells, against exactextract"""
    raster = bench.shared / "data/delhi/worldpop_2020_100m.tif"
    boundary = bench.shared / "data/delhi/boundary.geojson"
    settings = {
        "layers.population.path": str(raster),
        "layers.population.kind": "count",
        "grid.cell_km": 1.0 if bench.small else 0.25,
        "instruments.budget": budget_for(2),
        "solver.method": "greedy",
        "city.name": "Delhi",
        "city.boundary": str(boundary),
    }
    ours = bench.airsite(bench.empty_config(), settings, "read")
    yield measured("airsite", ours, f"{ours['layers']['population']['total']:,.1f} people")
    peer = bench.peer("exactextract", raster, boundary)
    remark = f"{peer['total']:,.1f} people; not counted: {peer['shaping']:.3f} s to make the cells"
    yield measured("exactextract", peer, remark)
    yield faster(ours, peer, 5)
    differ = peer["differing_percent"]
    yield goal(differ <= 0.01, f"the cells' differences add up to {differ:.5f}%", "0.01%")


def proved_cities(ours: Result) -> tuple[int, str]:
    count = sum(gap(city) <= 0.1 for city in ours.figures)
    return count, f"{count} of {len(ours.figures)} cities proved within 0.1%"


def cities(bench: Bench) -> Lines:
    """130 cities from a synthetic national 1 km raster, all outputs"""
    ours = ncap_cities(bench, "1km")
    count, remark = proved_cities(ours)
    yield measured("airsite", ours, remark)
    yield from (goal(count >= 0.95 * len(ours.figures), remark, "95%"), fits(ours, 1000))


def batch(bench: Bench) -> Lines:
    """130 cities from a synthetic national 100 m raster, all outputs, against spopt on Mumbai"""
    ours = ncap_cities(bench, "100m")
    yield measured("airsite", ours, proved_cities(ours)[1])
    _, peer = mumbai_and_spopt(bench)
    yield measured("spopt, Mumbai alone", peer, plan(peer))
    yield from (faster(ours, peer, 3), fits(ours, 1000))


def country(bench: Bench) -> Lines:
    """An 1,800 km square, 4,000 instruments, proved within 1%, against a tenth and against 0.1.0"""
    tenth = square(bench, 569, 400)
    yield measured("airsite, a tenth", tenth, f"{plan(tenth)}; {tenth.wall:.1f} s in all")
    whole = square(bench, 1800, 4000)
    yield measured("airsite, the whole", whole, f"{plan(whole)}; {whole.wall:.1f} s in all")
    ratio = whole.seconds / tenth.seconds
    yield goal(ratio <= 15, f"{ratio:.1f} times the time", "at most 15")
    yield from (proved(whole, 1), fits(whole, 4000))
    before = square(bench.baseline(), 1800, 4000)
    yield measured("0.1.0, the whole", before, f"{plan(before)}; {before.wall:.1f} s in all")
    ratio = before.wall / whole.wall
    yield goal(ratio >= 2, f"a whole run is {ratio:.1f} times as fast", "2")
    yield fits(whole, round(before.megabytes))


def threads(bench: Bench) -> Lines:
    """The speed-up from the second core"""
    works: dict[str, Callable[[int], Result]] = {
        "Delhi at 250 m, greedy": lambda count: fine_delhi(bench, "greedy", count),
        "Delhi at 250 m, best": lambda count: fine_delhi(bench, "best", count),
        "130 cities, 1 km raster": lambda count: ncap_cities(bench, "1km", count),
    }
    for name, work in works.items():
        one, two = work(1).seconds, work(2).seconds
        yield f"{name:<24}{one:>10.4f} s on one, {two:.3f} s on two: {one / two:.2f} times as fast"


ROWS = [mumbai, greedy, best, targets, revision, aggregation, cities, batch, country, threads]
