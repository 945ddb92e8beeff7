import errno
import os

import pytest

import kclique_core as kc


def refuse_as_windows_does(monkeypatch, winerror):
    def replace(source, target):
        error = PermissionError(errno.EACCES, "Access is denied", os.fspath(source))
        error.winerror = winerror
        raise error

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("winerror", [5, 32, 1224])
@pytest.mark.parametrize(("name", "cause"), [("graph.kcg", "keeps it mapped"), ("graph.csv", "another program")])
def test_a_file_in_use_on_windows_stays_whole_and_the_error_says_why(tmp_path, monkeypatch, name, cause, winerror):
    path = tmp_path / name
    kc.save([(1, 2)], path)
    before = path.read_bytes()
    refuse_as_windows_does(monkeypatch, winerror)
    with pytest.raises(PermissionError, match=f"Windows cannot replace.*{cause}.*another name") as raised:
        kc.save([(1, 2), (2, 3)], path)
    assert raised.value.filename == str(path)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, [name])


def test_another_refusal_names_the_users_file_and_does_not_blame_windows(tmp_path, monkeypatch):
    refuse_as_windows_does(monkeypatch, None)
    with pytest.raises(PermissionError) as raised:
        kc.save([(1, 2)], tmp_path / "graph.kcg")
    assert (raised.value.strerror, raised.value.filename) == ("Access is denied", str(tmp_path / "graph.kcg"))
