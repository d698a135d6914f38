"""How iterations, time, memory and communication change with the mesh and the ranks. Arguments choose among: viscous ranks speedup large."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from measure import BENCH, Measurement, measure, overrides, product

VISCOUS = ["material.nu=1", "time.scheme=bdf1", "time.step=10", "time.end=30"]
ROUNDS = 15


def run(case: str, cells: list[int], ranks: int, settings: list[str]) -> Measurement:
    result = measure([*product(BENCH / f"cases/{case}.toml", ranks), *overrides([f"mesh.cells={cells}", *settings])], ranks)
    unknowns, iterations, stepping = result.summary["unknowns"], result.summary["iterations"], result.summary["seconds"]["stepping"]
    print(
        f"{case} {cells} on {ranks}: {unknowns} unknowns, {iterations['flow']:.1f} and {iterations['spin']:.1f} iterations, {result.seconds:.1f} s, "
        f"of which {stepping:.2f} s in steps, that is {1e6 * stepping / unknowns:.1f} us an unknown; "
        f"{result.megabytes * 2**20 * ranks / unknowns:.0f} bytes an unknown, {result.megabytes:.0f} MB a rank",
        flush=True,
    )
    return result


def viscous() -> None:
    for cells, ranks in (12, 1), (27, 1), (27, 2):
        run("cavity-3d", [cells] * 3, ranks, VISCOUS)


def ranks() -> None:
    """The calls of the busiest rank in a step. The difference of two runs leaves out the set-up."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["mpicc", "-shared", "-fPIC", BENCH / "count_messages.c", "-o", f"{folder}/count.so"], check=True)
        os.environ["OMPI_MCA_mca_base_env_list"] = f"LD_PRELOAD={folder}/count.so"
        for count in 2, 4, 8, 27:
            logs = [run("cavity-3d", [18] * 3, count, [f"time.end={0.02 * steps}"]).output for steps in (3, 6)]
            for name in "reductions", "gathers", "all_to_alls", "messages", "waits", "bytes":
                short, long = (max(map(int, re.findall(rf" {name}=(\d+)", log))) for log in logs)
                print(f"  {name} a step: {(long - short) / 3:.0f}")
        del os.environ["OMPI_MCA_mca_base_env_list"]


def speedup() -> None:
    """Two ranks against one on the vortex. Two separate runs at once show what the two cores give with no message and no serial part."""
    vortex = BENCH / "accuracy/vortex.toml"
    by_ranks, by_cores = [], []
    for _ in range(ROUNDS):
        one = measure(product(vortex, 1), 1).seconds
        two = measure(product(vortex, 2), 2).seconds
        with ThreadPoolExecutor() as pool:
            both = max(pool.map(lambda command: measure(command, 2).seconds, [product(vortex, 1)] * 2))
        print(f"{one:.1f} s on one rank, {two:.1f} s on two, {both:.1f} s for two runs at once", flush=True)
        by_ranks.append(one / two)
        by_cores.append(2 * one / both)
    for name, ratios in ("two ranks", by_ranks), ("two runs at once", by_cores):
        print(f"{name}: {statistics.median(ratios):.2f} times as fast, from {min(ratios):.2f} to {max(ratios):.2f}")


def large() -> None:
    run("cavity-3d", [48] * 3, 1, ["time.end=0.06"])
    run("paper", [512] * 2, 1, ["time.end=3/4096"])
    for cells in 9, 12:
        run("../accuracy/vortex", [cells] * 3, 1, ["material.nu_r=0.005", "time.step=0.03", "time.end=0.3"])


if __name__ == "__main__":
    for part in viscous, ranks, speedup, large:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
