"""Times Micropolar and the tuned DOLFINx peer in turn. A run counts only if its answer is the expected one."""

import argparse
import json
import re
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import BENCH, Measurement, measure, product


def numbers(value: Any) -> list[float]:
    return [number for item in value for number in numbers(item)] if isinstance(value, list) else [float(value)]


def checked(run: Measurement, case: Path) -> Measurement:
    for path, expected in json.loads(case.with_suffix(".expected.json").read_text())["values"].items():
        if path.startswith("boundaries") and "format" not in run.summary:
            continue  # the peer does not measure boundaries
        found: Any = run.summary
        for key in path.split("."):
            found = found[key]
        wanted = numbers(expected["value"])
        allowed = expected["tolerance"] * max(abs(value) for value in wanted)
        if not all(abs(a - b) <= allowed for a, b in zip(numbers(found), wanted, strict=True)):
            sys.exit(f"{case.stem}: {path} is {found}, not {wanted}")
    return run


def peer(case: Path, ranks: int, tuned: bool) -> list[str]:
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, "/usr/bin/python3", str(BENCH / "peer/solve.py"), str(case), *(["--tuned"] if tuned else [])]


def warm_up(case: Path, ranks: int, tuned: bool) -> None:
    """One untimed step, in which the peer compiles its forms."""
    text = re.sub(r"(?m)^step = (.*)\nend = .*$", r"step = \1\nend = \1", case.read_text())
    with tempfile.TemporaryDirectory() as folder:
        brief = Path(folder, case.name)
        brief.write_text(text.replace('file = "', f'file = "{case.resolve().parent}/'))
        measure(peer(brief, ranks, tuned), ranks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, default=sorted(BENCH.glob("cases/*.toml")))
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--plain", action="store_true", help="the peer as one would first write it")
    given = parser.parse_args()
    for case in given.cases:
        warm_up(case, given.ranks, not given.plain)
        commands = product(case, given.ranks), peer(case, given.ranks, not given.plain)
        pairs = [[checked(measure(command, given.ranks), case) for command in commands] for _ in range(given.repeat)]
        ratio = statistics.median(theirs.seconds / ours.seconds for ours, theirs in pairs)
        ours, theirs = pairs[-1]
        rate = ours.summary["unknowns"] * ours.summary["steps"] / ours.seconds / given.ranks
        print(f"{case.stem}: {ratio:.1f} times as fast ({ours.seconds:.1f} s, {ours.megabytes:.0f} MB; peer {theirs.seconds:.1f} s, {theirs.megabytes:.0f} MB)")
        print(f"  {rate:.3g} unknowns x steps per second and core; seconds {ours.summary['seconds']}", flush=True)


if __name__ == "__main__":
    main()
