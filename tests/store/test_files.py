import os

import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.store import files


def write(path):
    with files.write_sealed(path, "test", {}) as file:
        files.put(file, "values", np.arange(20))
    return path


def test_every_flipped_byte_and_every_cut_breaks_the_seal(tmp_path):
    path = write(tmp_path / "a.h5")
    whole = path.read_bytes()
    assert files.is_whole(path)
    for place in range(len(whole)):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << place % 8]) + whole[place + 1 :])
        assert not files.is_whole(path)
    for size in len(whole) - 1, 512, 10, 0:
        path.write_bytes(whole[:size])
        assert not files.is_whole(path)


def test_a_newer_version_is_refused_and_not_taken_for_damage(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(files, "FORMAT_VERSION", 2)
        write(tmp_path / "a.h5")
        files.write_json(tmp_path / "a.json", {})
    with pytest.raises(SamehandError, match=r"a\.h5 has format version 2"):
        files.is_whole(tmp_path / "a.h5")
    with pytest.raises(SamehandError, match=r"a\.json has format version 2"):
        files.recall_json(tmp_path / "a.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    before = write(tmp_path / "a.h5").read_bytes()
    with pytest.raises(KeyboardInterrupt), files.write_sealed(tmp_path / "a.h5", "test", {}):
        raise KeyboardInterrupt
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


@pytest.mark.parametrize("readable", [False, True])
def test_json_keeps_greek_and_file_names_that_are_not_unicode(tmp_path, readable):
    values = {"name": "Ω" + os.fsdecode(b"\xff")}
    files.write_json(tmp_path / "a.json", values, readable=readable)
    assert files.read_json(tmp_path / "a.json") == {"format_version": 1, **values}
