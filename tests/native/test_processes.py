"""What only a fresh process shows: imports, the kernel cache, the paths of other processors, and peak memory."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import kclique_core as kc
from kclique_core._native import entry, words

HERE = Path(__file__).parent
SMALL_JOB = """
import kclique_core as kc
from kclique_core._engine.graph.cleaning import _scatter
assert kc.load([(1, 2), (2, 1)]).m == 1
print("cached" if _scatter._dispatcher.stats.cache_hits else "compiled")
"""


def start(code, cwd=None, **environment):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | environment
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, cwd=cwd, env=environment)


def finish(process):
    output = process.communicate(timeout=900)[0]
    assert process.returncode == 0, output
    return output.strip()


def test_a_count_imports_neither_dask_nor_the_front_end():
    modules = finish(start("import sys, kclique_core as kc; kc.count([(1, 2)], 3); print(*sys.modules)")).split()
    assert not {"dask", "distributed", "plotly", "ipywidgets", "IPython", "networkx"} & set(modules)


def test_kernels_compile_without_the_reference_counting_runtime():
    def allocate(size: int) -> int:
        return len(np.empty(size))

    with pytest.raises(Exception, match=r"NRT|empty"):
        entry(allocate).compile()


def test_the_cache_survives_races_and_damage_and_notices_an_edited_callee(tmp_path):
    package = tmp_path / "kclique_core"
    shutil.copytree(Path(kc.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    assert "compiled" in [finish(process) for process in [start(SMALL_JOB, tmp_path) for _ in range(2)]]
    assert finish(start(SMALL_JOB, tmp_path)) == "cached"

    for path in package.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:100])
    assert [finish(start(SMALL_JOB, tmp_path)) for _ in range(2)] == ["compiled", "cached"]

    with (package / "_native" / "words.py").open("a") as source:
        source.write("# edited\n")
    assert finish(start(SMALL_JOB, tmp_path)) == "compiled"


def test_numbas_choice_of_cache_folders_is_not_followed(tmp_path):
    folders = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    runs = [finish(start(SMALL_JOB, KCLIQUE_CHECKED=checked, **folders)) for checked in ("", "1")]
    assert runs == ["compiled", "compiled"]
    assert {path.parent.name[:8] for path in tmp_path.rglob("*.nbi")} == {"kernels-"}


def test_no_folder_for_the_cache():
    code = "from kclique_core._native import cache; cache._candidate_folders = list\n" + SMALL_JOB
    assert finish(start(code)) == "compiled"


# All of the AVX-512 path but its one instruction of its own, in whatever vectors this processor has.
EIGHT_LANES = """
lanes.cpu_has = picking.cpu_has = lambda feature: feature.startswith("avx512")
short_lists.cpu_has = lambda feature: feature.startswith("avx")
def permute(builder, row, numbers):
    found = numbers
    for lane in map(words.WORD, range(64)):
        place = builder.zext(builder.extract_element(numbers, lane), words.WORD)
        found = builder.insert_element(found, builder.load(words.element_address(builder, row, place)), lane)
    return found
picking.permute_whole_row = permute
"""
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+bmi,+bmi2,+popcnt"}
PATHS = {
    "scalar": ({"NUMBA_CPU_NAME": "generic"}, "", (1, 0)),
    "avx2 without pext": (AVX2, "words.extracts_quickly = lambda: False", (4, 16)),
    "eight lanes": ({}, EIGHT_LANES, (8, 256)),
}
ON_EVERY_PATH = [
    "counting/test_counting.py::test_dense_neighbourhoods_of_several_words[90-0.7-4]",
    "counting/test_counting.py::test_dense_neighbourhoods_of_several_words[150-0.5-5]",
    "counting/test_counting.py::test_multipartite_closed_form",
    "counting/test_counting.py::test_neighbourhoods_partly_in_the_top_matrix",
    "counting/test_counting.py::test_small_roots_of_every_size",
    "counting/test_counting.py::test_four_cliques_of_nearly_complete_neighbourhoods",
    "counting/test_deep.py::test_sets_of_every_density",
    "counting/test_deep.py::test_a_join_of_several_words_is_the_product_of_its_parts",
    "counting/test_deep.py::test_uneven_degrees_around_each_width_of_the_tables",
    "counting/test_deep.py::test_the_largest_totals_of_the_tables",
    "counting/test_deep.py::test_wide_parts_within_wide_parts",
    "counting/test_vertex_spectrum.py::test_wide_and_dense_neighbourhoods[50-0.9-None]",
    "graph/test_compressed.py::test_the_byte_code_against_its_definition",
    "peeling/test_peeling.py::test_neighbourhoods_around_a_word",
    "peeling/test_peeling.py::test_every_round_on_the_pool",
    "peeling/test_peeling.py::test_a_queue_that_cuts_its_lists_again_and_again",
    "listing/test_listing.py::test_maximal_cliques_through_given_vertices",
    "listing/test_listing.py::test_leaving_out_low_degrees_does_not_change_the_largest_clique",
    "groups/test_dense_groups.py::test_floors_pieces_and_listing_change_nothing",
    "percolation/test_communities.py::test_neighbourhoods_of_several_words",
    "nuclei/test_nucleus.py::test_stored_triangles_and_pivoting_agree_on_lists_of_many_words",
    "natural/test_natural_groups.py::test_planted_groups_are_recovered",
]


@pytest.mark.parametrize("path", PATHS)
def test_the_paths_of_other_processors(path, tmp_path):
    """The other tests run this processor's own. The checked mode, if it is on, is passed down."""
    environment, patch, shape = PATHS[path]
    if not words.cpu_has("avx2"):
        pytest.skip("the paths are chosen through the features of x86")
    if path == "eight lanes" and words.cpu_has("avx512vbmi"):
        environment = AVX2  # the other tests run the real one
    tests = [*(str(HERE.parent / "engine" / test) for test in ON_EVERY_PATH), "-q", "-p", "no:cacheprovider"]
    code = f"""
import pytest
from kclique_core._native import lanes, picking, short_lists, words
{patch}
assert (lanes.lanes_vector().count, picking.window_bytes()) == {shape}
raise SystemExit(pytest.main({tests!r}))
"""
    assert " passed" in finish(start(code, NUMBA_CACHE_DIR=str(tmp_path), **environment))


@pytest.mark.parametrize(
    ("features", "is_quick"),
    [({"bmi2"}, True), ({"bmi2", "sse4a"}, False), ({"bmi2", "sse4a", "vaes"}, True), (set(), False)],
    ids=["Haswell", "Zen 2", "Zen 3", "ARM"],
)
def test_pext_is_used_only_where_it_is_quick(features, is_quick, monkeypatch):
    monkeypatch.setattr(words, "cpu_has", features.__contains__)
    assert words.extracts_quickly() == is_quick


PEAK = """
def megabytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(name)) / 1024
"""
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")


@needs_proc
def test_a_hub_with_250_000_neighbours():
    code = """
import numpy as np, kclique_core as kc
rim = np.arange(1, 250_001)
for hub in (0, 125_000):  # first in the order, and in the middle of it
    spokes = np.where(rim <= hub, rim - 1, rim)
    graph = kc.load(np.concatenate([np.c_[np.full_like(rim, hub), spokes], np.c_[spokes, np.roll(spokes, 1)]]))
    for parallelism in ("node", "edge"):
        assert kc.count(graph, 3, orientation="original", parallelism=parallelism) == 250_000
        assert kc.count(graph, 4, orientation="original", parallelism=parallelism) == 0
        assert set(kc.peel(graph, 3, orientation="original", parallelism=parallelism).cores) == {2}

# A hub in one triangle is peeled while all its neighbours, in K4s of their own, are alive.
fours = rim.reshape(-1, 4)
inner = [fours[:, [a, b]] for a in range(4) for b in range(a)]
many = np.concatenate([edges + shift for edges in inner for shift in range(0, 1_000_000, 250_000)])
graph = kc.load(np.concatenate([many, np.c_[rim * 0, rim * 4 - 3], [[0, 2]]]))
assert kc.peel(graph, 3, orientation="original").rounds["peeled"].tolist() == [1, 1_000_000]
print(megabytes("VmHWM"))
"""
    assert float(finish(start(PEAK + code))) < 2000


@needs_proc
def test_listing_takes_flat_memory(shared):
    code = f"""
import kclique_core as kc
graph = kc.load({str(shared / "graphs" / "soc-Epinions1.txt.gz")!r})
next(kc.clique_batches(graph, 5))
open("/proc/self/clear_refs", "w").write("5")
before = megabytes("VmRSS")
assert sum(len(batch) for batch in kc.clique_batches(graph, 5, threads=2)) == 17_417_432
print(megabytes("VmHWM") - before)
"""
    assert float(finish(start(PEAK + code))) < 200
