"""The lines that the benchmark's rows print."""

import math
from collections.abc import Iterator
from typing import Any

from measure import Result

Lines = Iterator[str]


def measured(name: str, result: Result, remark: str) -> str:
    return f"{name:<24}{result.seconds:>10.4f} s{result.megabytes:>8,.0f} MB  {remark}"


def gap(figures: dict[str, Any]) -> float:
    """Infinite where nothing was proved."""
    return math.inf if figures.get("gap_percent") is None else figures["gap_percent"]


def plan(result: Result) -> str:
    proven = gap(result.figures[0])
    proof = f", proved within {proven:.3f}%" if proven < math.inf else ""
    return f"satisfaction {result['satisfaction']:.4f}{proof}, {result['cells']:,} cells"


def goal(is_met: bool, reached: str, wanted: str) -> str:
    return f"{'met   ' if is_met else 'MISSED'}  {reached} (goal: {wanted})"


def faster(ours: Result, peer: Result, times: int) -> str:
    ratio = peer.seconds / ours.seconds
    return goal(ratio >= times, f"{ratio:,.1f} times as fast", f"{times:,}")


def fits(ours: Result, megabytes: int) -> str:
    return goal(ours.megabytes <= megabytes, f"{ours.megabytes:,.0f} MB", f"{megabytes:,}")


def proved(ours: Result, percent: float) -> str:
    proven = gap(ours.figures[0])
    return goal(proven <= percent, f"proved within {proven:.3f}%", f"{percent}%")
