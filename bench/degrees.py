"""Plots the error of the vortex's last kinetic energy against the time that it takes, for each degree."""

import csv
import math
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from measure import BENCH, measure, overrides, product

# By a Fourier method on 96^3 points, per unit of volume.
ENERGY = 0.0672148
END = 7

# The cells along each axis.
MESHES = {2: [12, 16], 3: [7, 9, 12], 4: [5, 7, 9], 5: [4, 6, 7], 6: [3, 5, 6], 7: [3, 4, 5], 8: [3, 4, 5]}

# The steps for each node along an axis, by degree, and the fewest for any mesh. With fewer, bdf3 may stop as unstable.
STEPS_PER_NODE = {2: 7, 3: 6.5, 4: 6, 5: 5, 6: 4.5, 7: 4, 8: 4}
FEWEST_STEPS = 140


def run(degree: int, cells: int) -> tuple[float, float]:
    steps = max(FEWEST_STEPS, round(STEPS_PER_NODE[degree] * degree * cells))
    settings = [f"space.degree={degree}", f"mesh.cells={[cells] * 3}", f"time.step={END}/{steps}"]
    with tempfile.TemporaryDirectory() as folder:
        command = [*product(BENCH / "accuracy/vortex.toml", 1), *overrides(settings)]
        seconds = measure(command, 1, out=Path(folder)).seconds
        rows = list(csv.DictReader(Path(folder, "out/history.csv").read_text().splitlines()))
    error = abs(float(rows[-1]["kinetic_energy"]) / math.pi**3 / ENERGY - 1)
    print(f"degree {degree}, {cells}^3 cells, {steps} steps: {seconds:.1f} s, error {error:.1e}", flush=True)
    return seconds, error


def main(picture: str) -> None:
    figure, axes = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
    for degree, meshes in MESHES.items():
        axes.loglog(*zip(*(run(degree, cells) for cells in meshes), strict=True), marker="o", label=f"degree {degree}")
    axes.set(xlabel="Seconds on one core", ylabel="Relative error of the kinetic energy at t = 7")
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1])
