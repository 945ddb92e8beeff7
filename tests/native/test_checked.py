"""The checked mode, on kernels that are wrong on purpose."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kclique_core as kc

KERNELS = """
import json
import numpy as np
from kclique_core._native import I32, I64, U8, Struct, call_entry, entry, kernel
from kclique_core._native.lanes import clear_eight
from kclique_core._native.words import atomic_add, clear, store_word

class Job(Struct):
    words: I64
    ids: I32
    codes: U8
    way: int
    at: int

@kernel
def touch(job: Job, words: I64, at: int) -> int:
    if job.way == 0:
        return job.ids[at]
    if job.way == 1:
        words[at] = 1
    elif job.way == 2:
        words[4:][at - 4] = 1
    elif job.way == 3:
        atomic_add(job.ids, at, 1)
    elif job.way == 4:
        clear(words, at + 1)
    elif job.way == 5:
        clear_eight(words, at - 7)
    else:
        store_word(job.codes, at - 7, 0)
    return 0

@entry
def inner(job: Job) -> None:
    job.at = touch(job, job.words, job.at)

@entry
def outer(address: int, job: Job) -> None:
    call_entry(address, job)

def fails(way, at):
    arrays = [np.zeros(40, kind)[10:20] for kind in (np.int64, np.int32, np.uint8)]
    try:
        outer(inner.address, Job(words=arrays[0], ids=arrays[1], codes=arrays[2], way=way, at=at))
    except IndexError as error:
        assert "touch" in str(error) and not any(array.base.any() for array in arrays)
        return True
    return False

print(json.dumps({"last": [fails(way, 9) for way in range(7)], "beyond": [fails(way, 10) for way in range(7)],
                  "before": [fails(way, -1) for way in range(4)]}))
"""


def run(script, checked):
    environment = os.environ | {"KCLIQUE_CHECKED": checked, "NUMBA_CACHE_DIR": str(script.parent / "cache")}
    return subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("checked", ["1", "0"])
def test_every_kind_of_access_is_checked_to_the_element(tmp_path, checked):
    (tmp_path / "job.py").write_text(KERNELS)
    done = run(tmp_path / "job.py", checked)
    assert done.returncode == 0, done.stderr
    caught = checked == "1"
    assert json.loads(done.stdout) == {"last": [False] * 7, "beyond": [caught] * 7, "before": [caught] * 4}


def test_an_off_by_one_in_the_engine_fails(tmp_path):
    package = tmp_path / "kclique_core"
    shutil.copytree(Path(kc.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    source = package / "_engine" / "graph" / "adjacency.py"
    right = "    for at in range(degree):\n        found[at] = neighbours[at]\n"
    assert source.read_text().count(right) == 1
    source.write_text(source.read_text().replace(right, right.replace("(degree)", "(degree + 1)")))
    (tmp_path / "job.py").write_text("import kclique_core as kc\nkc.load([(0, 1), (0, 2)])._adjacency.neighbours(0)")
    assert "IndexError: the kernel _copy_list reached outside an array" in run(tmp_path / "job.py", "1").stderr
