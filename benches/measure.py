"""Runs airsite or a peer as a process of its own, and takes its time and peak memory.

This imports nothing large: a child's peak memory is never less than its parent's.
"""

import copy
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

THREADS = 2
# A run shorter than this is repeated, and the middle one of three is kept.
SHORT_SECONDS = 5.0


def budget_for(instruments: int) -> int:
    """Two monitors, and sensors for the rest."""
    return 2 * 122_000 + (instruments - 2) * 3_000


class Failed(Exception):
    """A program ended with an error."""


@dataclass
class Finished:
    wall: float
    megabytes: float
    stdout: str


@dataclass
class Result:
    """`seconds` is the part that the row compares; `figures` are the summaries or a peer's own."""

    seconds: float
    wall: float
    megabytes: float
    figures: list[dict[str, Any]]

    def __getitem__(self, key: str) -> Any:
        return self.figures[0][key]


def execute(*command: object) -> Finished:
    arguments = [str(part) for part in command]
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], str(THREADS))
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        start = time.perf_counter()
        child = subprocess.Popen(arguments, stdout=stdout, stderr=stderr, env=os.environ | limits)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if child.returncode:
            said = stderr.read()[-2000:]
            raise Failed(f"{' '.join(arguments)} ended with {child.returncode}\n{said}")
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Finished(wall, peak_bytes / 1e6, stdout.read())


class Bench:
    def __init__(self, target: Path, profile: str, shared: Path, small: bool) -> None:
        self.programs = (target / profile).resolve()
        self.folder = (target / "bench").resolve()
        self.shared = shared.resolve()
        self.small = small
        self.city_list = self.shared / "data/india/ncap_cities.csv"
        self.out = self.folder / "out"
        self.folder.mkdir(parents=True, exist_ok=True)

    def baseline(self) -> "Bench":
        """The same with release 0.1.0, which `make bench` builds."""
        before = copy.copy(self)
        before.programs = self.folder / "baseline/target/release"
        return before

    def airsite(
        self,
        config: Path,
        settings: Mapping[str, object],
        stage: str,
        threads: int = THREADS,
        repeats: bool = True,
    ) -> Result:
        """`stage` is a key of the summary's `seconds`, or `wall` for the whole process."""
        flags = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
        flags += [f"--threads={threads}", f"--out={self.out}", "--quiet"]

        def once() -> Result:
            shutil.rmtree(self.out, ignore_errors=True)
            run = execute(self.programs / "airsite", "run", config, *flags)
            figures = [json.loads(file.read_text()) for file in self.out.glob("*/summary.json")]
            seconds = run.wall if stage == "wall" else figures[0]["seconds"][stage]
            return Result(seconds, run.wall, run.megabytes, figures)

        runs = [once()]
        if repeats and runs[0].wall < SHORT_SECONDS:
            runs += [once(), once()]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def revise(self, config: Path, orders: str) -> Result:
        """Revises the plan that airsite wrote last, timed as a whole."""
        city = next(self.out.glob("*/summary.json")).parent
        flags = [orders, f"--from={city}", f"--threads={THREADS}", f"--out={self.out}", "--quiet"]
        runs = [execute(self.programs / "airsite", "revise", config, *flags) for _ in range(3)]
        run = sorted(runs, key=lambda run: run.wall)[1]
        figures = json.loads((city / "revision-1/summary.json").read_text())
        return Result(run.wall, run.wall, run.megabytes, [figures])

    def peer(self, name: str, *arguments: object) -> Result:
        """Runs a peer on the grid that airsite wrote last."""
        city = next(self.out.glob("*/summary.json")).parent
        run = execute(sys.executable, Path(__file__).with_name("peers.py"), name, city, *arguments)
        figures = json.loads(run.stdout.splitlines()[-1])
        return Result(figures["seconds"], run.wall, run.megabytes, [figures])

    def country(self, resolution: str) -> Path:
        """The synthetic national raster, made once. Its name tells airsite its kind."""
        mark = "pd" if resolution == "1km" else "ppp"
        file = self.folder / f"synthetic_{mark}_{resolution}.tif"
        if not file.exists():
            print(f"  making {file}", flush=True)
            maker = self.programs / "examples/make_data"
            execute(maker, "country", resolution, self.city_list, file)
        return file

    def empty_config(self) -> Path:
        file = self.folder / "empty.toml"
        file.touch()
        return file
