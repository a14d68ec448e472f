import warnings

import pytest


@pytest.fixture
def heard(tmp_path):
    """What a reader makes of a text, and its notes."""

    def call(reader, text, *arguments, **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            found = reader(str(tmp_path / "file"), *arguments, **options)
        return found, "\n".join(str(note.message) for note in notes)

    return call
