"""Writing a file that another program holds open."""

import os

import pytest

from jasa.files import write_atomically


def test_an_open_file_is_replaced_or_else_kept_with_the_reason(tmp_path):
    path = tmp_path / "table.csv"
    write_atomically(path, "old\n")
    with path.open("rb") as held:
        if os.name == "nt":
            with pytest.raises(PermissionError, match="open in another program"):
                write_atomically(path, "new\n")
        else:
            write_atomically(path, "new\n")
        assert held.read() == b"old\n"
    assert path.read_bytes() == (b"old\n" if os.name == "nt" else b"new\n")
    assert list(tmp_path.iterdir()) == [path]
