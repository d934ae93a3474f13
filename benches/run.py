"""Runs airsite beside its peers, and prints how each goal stands. `make bench` starts it."""

import argparse
import os
import platform
import sys
from pathlib import Path

import hard_rows
import rows
from measure import Bench, Failed
from survey import survey

ROWS = {row.__name__: row for row in [*rows.ROWS, *hard_rows.ROWS, survey]}


def processor() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return f"{next(names, platform.machine())}, {os.cpu_count()} cores"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)} (default: all)")
    parser.add_argument("--target", type=Path, default=Path("target"), help="Cargo's folder")
    parser.add_argument("--profile", default="release", help="the build to measure")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the real data")
    parser.add_argument("--small", action="store_true", help="tiny grids, to try the harness")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(ROWS)}")
    if not (options.shared / "cases").is_dir():
        parser.error(f"the cases and their data are not in {options.shared}")

    bench = Bench(options.target, options.profile, options.shared, options.small)
    print(processor() + ("; SMALL grids, to which the goals do not apply" if bench.small else ""))
    status = 0
    for name in options.rows or ROWS:
        print(f"\n{name}: {ROWS[name].__doc__}", flush=True)
        try:
            for line in ROWS[name](bench):
                print(f"  {line}", flush=True)
        except Failed as failure:
            print(f"  FAILED: {failure}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
