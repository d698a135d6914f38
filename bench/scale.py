"""How iterations, time, memory and communication change with the mesh and the ranks. Arguments choose among: viscous ranks large."""

import os
import re
import subprocess
import sys
import tempfile


from measure import BENCH, Measurement, measure, overrides, product

VISCOUS = ["material.nu=1", "time.scheme=bdf1", "time.step=10", "time.end=30"]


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


def large() -> None:
    run("cavity-3d", [48] * 3, 1, ["time.end=0.06"])
    run("paper", [512] * 2, 1, ["time.end=3/4096"])
    for cells in 9, 12:
        run("../accuracy/vortex", [cells] * 3, 1, ["material.nu_r=0.005", "time.step=0.03", "time.end=0.3"])


if __name__ == "__main__":
    for part in viscous, ranks, large:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
