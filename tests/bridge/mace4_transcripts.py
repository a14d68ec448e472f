"""
Real Mace4 runs, kept so that a machine without the program still tests the bridge.

To record them again:  python tests/bridge/mace4_transcripts.py PROGRAM VERSION
"""

import re
import subprocess
import sys
from pathlib import Path

from support import PENTAGON, digraph

from mace4_bridge import mace4_input

FOLDER = Path(__file__).parent / "transcripts"
VERSIONS = ["2017-11A", "2026-6A"]

QUESTIONS = {
    "pentagon": {"obj": digraph(PENTAGON)},
    "chain": {"obj": digraph([("low", "mid"), ("mid", "top")]), "containing": ["mid"]},
    "chain-system": {
        "obj": digraph([("low", "mid"), ("mid", "top")]),
        "containing": ["mid"],
        "encoding": "system",
    },
    "point": {"obj": digraph(nodes=["only"])},
    "impossible": {"obj": digraph([(0, 1)]), "avoiding": [1]},
    "fan": {"obj": digraph([(x, 21) for x in range(21)])},
}

# Each run's question, and the flags that bring about its ending.
RUNS = {
    "counted": ("pentagon", "-P 0"),
    "listed": ("chain", ""),
    "listed-system": ("chain-system", ""),
    "one-model": ("point", "-P 0"),
    "no-model": ("impossible", "-P 0"),
    "time-limit": ("fan", "-P 0 -t 1"),
    "memory-limit": ("pentagon", "-P 0 -b 1 -n 600 -N 600"),
    "model-limit": ("pentagon", "-P 0 -m 2"),
    "fatal": ("pentagon", "-P 0 -n 1 -N 1"),
}


def transcript(run, version):
    """The output and the exit status."""
    output, _, status = (FOLDER / f"{run}.{version}.out").read_text().rpartition("exit status ")
    return output, int(status)


def record(program, version):
    for name, question in QUESTIONS.items():
        (FOLDER / f"{name}.in").write_text(mace4_input(**question))
    for run, (name, flags) in RUNS.items():
        finished = subprocess.run(
            ["mace4", *flags.split(), "-f", f"{name}.in"],
            executable=Path(program).absolute(),
            cwd=FOLDER,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        output = re.sub(r"started by \S* on \S*,", "started by USER on HOST,", finished.stdout)
        (FOLDER / f"{run}.{version}.out").write_text(f"{output}exit status {finished.returncode}\n")


if __name__ == "__main__":
    record(*sys.argv[1:])
