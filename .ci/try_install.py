"""Count with the installed commands, outside the checkout. The argument names the kernel."""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def printed(command: str, *words: object) -> str:
    program = Path(sysconfig.get_path("scripts"), command)
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.check_output([program, *map(str, words)], cwd=folder, text=True).strip()


def require(found: str, expected: str) -> None:
    if found != expected:
        sys.exit(f"expected {expected}, but got {found}")


kernel = sys.argv[1]
require(printed("python", "-c", "import sage_closures; print(sage_closures.kernel_name())"), kernel)
require(printed("sage-closures", "count", EXAMPLES / "divisors60.csv"), "449")
require(printed("sage-closures", "transfer-systems", EXAMPLES / "pentagon.txt"), "26")
checkers = "enumeration,recount" if kernel == "compiled" else "enumeration"
print(printed("mace4-closures", "check", EXAMPLES / "pentagon.txt", "--checkers", checkers))
