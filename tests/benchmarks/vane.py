"""Time the whole command on the vane, from starting Python to the last file."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASE = Path(__file__).parents[2] / "examples" / "vane" / "vane.toml"
RUNS = 9


def seconds(*flags):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "cht", "run", CASE, "--out", folder, *flags], check=True, capture_output=True
        )
        return time.perf_counter() - start


if __name__ == "__main__":
    for name, flags in {"without figures": ["--no-plots"], "with figures": []}.items():
        times = [seconds(*flags) for _ in range(RUNS)]
        print(f"{name}: median {statistics.median(times):.2f} s, from {min(times):.2f} to {max(times):.2f} s")
