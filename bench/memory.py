"""Peak memory. Arguments choose among: estimates (beside those of check), file (a million cells on more and more ranks)."""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from measure import BENCH, measure, overrides, product

EXAMPLES = BENCH.parent / "examples"
CUBE, SQUARE = BENCH / "cases/cavity-3d.toml", BENCH / "cases/paper.toml"
CYLINDER, VORTEX = BENCH / "cases/cylinder.toml", BENCH / "accuracy/vortex.toml"
CUBE_STEPS, SQUARE_STEPS = "time.end=0.24", "time.end=12/4096"
MANY_POINTS = 'probe=[{name="line",from=[0.01,0.02,0.03],to=[0.99,0.98,0.97],count=100000}]'
MANY_DIPOLES = "magnetic.dipole=[" + ",".join(f'{{position=[{i / 50},-0.5],moment=[0,"sin(t+{i})"]}}' for i in range(200)) + "]"


def cube(shape: str, degree: int, cells: int, *more: str) -> tuple[Path, list[str]]:
    return CUBE, [f"mesh.shape={shape}", f"space.degree={degree}", f"mesh.cells={[cells] * 3}", CUBE_STEPS, *more]


def square(shape: str, degree: int, cells: int, *more: str) -> tuple[Path, list[str]]:
    return SQUARE, [f"mesh.shape={shape}", f"space.degree={degree}", f"mesh.cells={[cells] * 2}", SQUARE_STEPS, *more]


def example(name: str, refine: int, *more: str) -> tuple[Path, list[str]]:
    return EXAMPLES / f"{name}.toml", [f"mesh.refine={refine}", *more]


CASES: list[tuple[Path, list[str]]] = [
    cube("hexahedron", 2, 14),
    cube("hexahedron", 2, 14, "material.nu_r=0"),
    cube("hexahedron", 2, 10, MANY_POINTS),
    cube("hexahedron", 2, 10, "time={scheme='steady'}", "source.force=['y',0,0]"),
    cube("hexahedron", 2, 24),
    cube("hexahedron", 2, 20, "material.nu=10"),
    cube("hexahedron", 3, 14),
    cube("hexahedron", 4, 7),
    cube("hexahedron", 8, 4),
    cube("tetrahedron", 2, 12),
    cube("tetrahedron", 2, 20, "material.nu=10"),
    cube("tetrahedron", 4, 5),
    cube("tetrahedron", 5, 5),
    cube("prism", 3, 7),
    square("triangle", 2, 128),
    square("triangle", 2, 256),
    square("triangle", 3, 128),
    square("triangle", 5, 40),
    square("quadrilateral", 2, 64),
    square("quadrilateral", 2, 128),
    square("quadrilateral", 2, 256),
    square("quadrilateral", 3, 128),
    square("quadrilateral", 6, 48),
    square("quadrilateral", 8, 64),
    (CYLINDER, ["time.end=0.1"]),
    (CYLINDER, ["time.end=0.03", "mesh.refine=1"]),
    (CYLINDER, ["time.end=0.03", "mesh.refine=2"]),
    (CYLINDER, ["time.end=0.012", "time.step=1e-3", "mesh.refine=2", "material.nu=1e-4", "material.nu_r=0"]),
    (VORTEX, []),
    (VORTEX, ["space.degree=2", "mesh.cells=[16,16,16]", "time.end=0.7"]),
    (VORTEX, ["mesh.cells=[9,9,9]", "time.step=0.03", "time.end=0.3", "material.nu_r=0.005"]),
    example("dipole-pump", 2, "time.end=0.05", MANY_DIPOLES),
    example("oscillating-pump", 1),
    example("heated-cavity", 3, "time={scheme='bdf2',step=1e-4,end=1.2e-3}"),
]

# The refinements of some examples, and the steps of those that take steps.
SHORT = {
    "heated-cavity": (1, None),
    "mhd-cavity": (1, None),
    "double-diffusion": (0, None),
    "porous-nanofluid": (0, None),
    "conjugate-wall": (1, None),
    "sphere": (1, None),
    "thermomagnetic": (0, None),
    "beaker": (1, None),
    "spin-up": (2, 6),
    "dipole-pump": (1, 6),
    "drug-targeting": (1, None),
    "artery": (0, 6),
    "bifurcation": (1, 6),
    "pumping": (1, 10),
}


def check(case: Path, settings: list[str]) -> dict[str, float]:
    command = [product(case, 1)[0], "check", str(case), "--json", *overrides(settings)]
    return dict(json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout))


def shortened(name: str, refine: int, steps: int | None) -> tuple[Path, list[str]]:
    case, settings = example(name, refine)
    if steps:
        settings.append(f'time.end="{steps}*({tomllib.loads(case.read_text())["time"]["step"]})"')
    return case, settings


def estimates() -> None:
    for case, settings in CASES + [shortened(name, *size) for name, size in SHORT.items()]:
        facts = check(case, settings)
        used = measure([*product(case, 1), *overrides(settings)], 1).megabytes * 2**20
        name = f"{case.stem} {' '.join(settings)}"[:100]
        print(f"{name:100} {facts['unknowns']:8} unknowns, {used / 1e6:5.0f} MB, estimate {facts['bytes'] / used:.2f} of that, "
              f"or if hard {facts['most_bytes'] / used:.2f}", flush=True)


def file() -> None:
    """One step, and then a second from the checkpoint of a single rank."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run(["gmsh", "-2", "-v", "1", BENCH / "cases/million.geo", "-o", folder / "million.msh"], check=True)
        command = ["--no-report", "--set", f"mesh.file={folder / 'million.msh'}"]
        for ranks in 1, 2, 4, 8:
            run = [*product(BENCH / "cases/million.toml", ranks), *command]
            first = measure(run, ranks, out=folder / "first" if ranks == 1 else None)
            shutil.copytree(folder / "first", folder / str(ranks))
            resumed = measure([*run, "--resume", "--set", "time.end=2e-6"], ranks, out=folder / str(ranks))
            print(f"{ranks} rank(s): {first.megabytes:.0f} MB on the largest, and {resumed.megabytes:.0f} MB when resumed", flush=True)


if __name__ == "__main__":
    for part in estimates, file:
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
