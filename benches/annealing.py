"""Plain simulated annealing for maximal covering, compiled by Numba, as a peer."""

import numpy as np
from numba import njit
from scipy.spatial import KDTree

NEARBY = 12
JUMPS = 0.05
# The first and last temperatures, as parts of what an instrument covers on average.
HOT, COLD = 0.04, 0.003


def reached_cells(
    points: np.ndarray, hosts: np.ndarray, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where each site's cells start, and the cells."""
    cells = KDTree(points).query_ball_point(points[hosts], radius)
    return np.cumsum([0, *map(len, cells)]), np.concatenate(cells)


def nearby_sites(sites: np.ndarray) -> np.ndarray:
    return KDTree(sites).query(sites, NEARBY + 1)[1][:, 1:].copy()


@njit
def cover(cells: np.ndarray, counts: np.ndarray, weights: np.ndarray, change: int) -> float:
    """Adds or takes away an instrument, and gives the change in the weight that is covered."""
    gain = 0.0
    for cell in cells:
        gain -= weights[cell] * (counts[cell] > 0)
        counts[cell] += change
        gain += weights[cell] * (counts[cell] > 0)
    return gain


@njit
def anneal(
    starts: np.ndarray,
    cells: np.ndarray,
    nearby: np.ndarray,
    weights: np.ndarray,
    instruments: int,
    moves: int,
    seed: int,
) -> np.ndarray:
    np.random.seed(seed)
    sites = np.random.permutation(len(nearby))[:instruments]
    is_open, counts = np.zeros(len(nearby), np.bool_), np.zeros(len(weights), np.int32)
    value = 0.0
    for site in sites:
        is_open[site] = True
        value += cover(cells[starts[site] : starts[site + 1]], counts, weights, 1)
    best, best_sites = value, sites.copy()
    temperature, cooling = HOT * weights.sum() / instruments, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        one = np.random.randint(instruments)
        old, jumps = sites[one], np.random.random() < JUMPS
        new = np.random.randint(len(nearby)) if jumps else nearby[old, np.random.randint(NEARBY)]
        if is_open[new]:
            continue
        left, reached = cells[starts[old] : starts[old + 1]], cells[starts[new] : starts[new + 1]]
        gain = cover(left, counts, weights, -1) + cover(reached, counts, weights, 1)
        if gain >= 0 or np.random.random() < np.exp(gain / temperature):
            sites[one], is_open[old], is_open[new] = new, False, True
            value += gain
            if value > best:
                best, best_sites = value, sites.copy()
        else:
            cover(reached, counts, weights, -1)
            cover(left, counts, weights, 1)
    return best_sites
