"""Runs a solver on chosen cores, and measures the whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
MPI_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_btl": "self,vader"}


@dataclass
class Measurement:
    seconds: float
    megabytes: float  # of the largest process
    summary: dict[str, Any]
    output: str


def product(case: Path, ranks: int) -> list[str]:
    return [str(BENCH.parent / "scripts/micropolar"), "run", str(case), "--ranks", str(ranks)]


def overrides(settings: list[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def measure(command: list[str], cores: int,  out: Path | None = None) -> Measurement:
    chosen = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
        folder = out or scratch
        words = ["taskset", "-c", chosen, *command, "--out", f"{folder}/out"]
        start = time.perf_counter()
        child = subprocess.Popen(words, stdout=log, stderr=log, env=os.environ | MPI_AS_ROOT)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        if status:
            sys.exit(f"{log.read()}\nThis failed: {' '.join(words)}")
        return Measurement(seconds, usage.ru_maxrss / 1024, json.loads(Path(folder, "out/summary.json").read_text()), log.read())
