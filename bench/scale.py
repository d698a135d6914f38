"""How iterations, time, memory and communication change with the mesh and the ranks. Arguments choose among: viscous ranks large."""

import re
import sys

from measure import BENCH, Measurement, measure, product

VISCOUS = ["material.nu=1", "time.scheme=bdf1", "time.step=10", "time.end=30"]


def run(case: str, cells: list[int], ranks: int, settings: list[str], petsc: tuple[str, ...] = ()) -> Measurement:
    overrides = [word for setting in [f"mesh.cells={cells}", *settings] for word in ("--set", setting)]
    result = measure([*product(BENCH / f"cases/{case}.toml", ranks), *overrides], ranks, petsc)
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
    """PETSc counts its own messages and reductions and the ghost updates. The difference of two runs leaves out the set-up."""
    for count in 1, 2, 4, 8:
        logs = [run("cavity-3d", [20] * 3, count, [f"time.end={0.02 * steps}"], ("-log_view",)).output for steps in (2, 4)]
        for label, column in ("MPI Msg Count", -1), ("MPI Reductions", 0):
            short, long = (float(re.findall(rf"{label}:(.*)", log)[0].split()[column]) for log in logs)
            print(f"  {label} a step: {(long - short) / 2:.0f}")


def large() -> None:
    run("cavity-3d", [48] * 3, 1, ["time.end=0.06"])
    run("paper", [512] * 2, 1, ["time.end=3/4096"])


if __name__ == "__main__":
    for part in viscous, ranks, large:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
