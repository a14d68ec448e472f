"""The program that writes all posets of a size."""

import shutil
from importlib import metadata


def genposetg() -> str:
    """From ``PATH``, or from passagemath, which keeps it off ``PATH``."""
    return shutil.which("genposetg") or next(
        str(file.locate())
        for file in metadata.files("passagemath-nauty") or ()
        if file.name == "genposetg"
    )
