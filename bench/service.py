"""A job of the service, from its submission to its last event, beside the same run as a command."""

import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import BENCH, measure, product

CASES = [BENCH / "cases/paper.toml", BENCH / "cases/cavity-3d.toml", BENCH / "accuracy/vortex.toml"]
ROUNDS = 9
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def service() -> Iterator[str]:
    """Its address, once it answers. It shares the one core that the command gets."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        url = f"http://127.0.0.1:{free.getsockname()[1]}"
    with tempfile.TemporaryDirectory() as data:
        pinned = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
        words = [*pinned, str(BENCH.parent / "scripts/micropolar"), "serve", "--data", data, "--urls", url]
        with subprocess.Popen(words, stderr=subprocess.DEVNULL) as server:
            try:
                while not answers(url):
                    if server.poll() is not None:
                        sys.exit(f"This failed: {' '.join(words)}")
                    time.sleep(0.1)
                yield url
            finally:
                server.terminate()


def answers(url: str) -> bool:
    try:
        with DIRECT.open(f"{url}/healthz"):
            return True
    except OSError:
        return False


def job_seconds(url: str, case: Path) -> float:
    start = time.perf_counter()
    with DIRECT.open(f"{url}/jobs", case.read_bytes()) as reply:
        job = json.load(reply)
    with DIRECT.open(f"{url}/jobs/{job['id']}/events") as events:
        last = [line for line in events if line.startswith(b"data:")][-1]
    seconds = time.perf_counter() - start
    if json.loads(last.removeprefix(b"data:"))["status"] != "completed":
        sys.exit(f"The job of {case} did not complete: {last.decode()}")
    return seconds


def main() -> None:
    with service() as url:
        for case in CASES:
            pairs = [(measure(product(case, 1), 1).seconds, job_seconds(url, case)) for _ in range(ROUNDS)]
            ratios = [job / command for command, job in pairs]
            command, job = map(statistics.median, zip(*pairs, strict=True))
            print(
                f"{case.stem}: {command:.2f} s as a command, {job:.2f} s as a job; "
                f"{statistics.median(ratios):.2f} times as long, from {min(ratios):.2f} to {max(ratios):.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
