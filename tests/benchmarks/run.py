"""Run the benchmarks, and print their table. Use a machine that is doing nothing else."""

import argparse
import compileall
import tempfile
from importlib import import_module
from pathlib import Path

from contest import HEADING, ROOT

BENCHMARKS = ("conduction", "channel", "meshing", "slot", "cavity", "steps", "commands")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=BENCHMARKS, help=f"any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    if unknown := set(given.names).difference(BENCHMARKS):
        parser.error(f"there is no benchmark '{min(unknown)}'. Choose from {', '.join(BENCHMARKS)}.")
    compileall.compile_dir(ROOT / "cht", quiet=1)
    table = [HEADING]
    try:
        for name in given.names:
            print(name, flush=True)
            with tempfile.TemporaryDirectory() as folder:
                table += import_module(name).rows(Path(folder), given.rounds)
    finally:
        print(*table, sep="\n")
