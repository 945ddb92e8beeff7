import io

import pandas as pd
import pytest

import kclique_core as kc


def test_a_table(write):
    seen = kc.preview(write("Title\nscore;to;from\n0,5;007;b\n1;c;b\n2;d;b\n"), rows=2)
    assert (seen.format, seen.header, seen.columns, seen.problem) == ("csv", True, (2, 1, 0), None)
    assert seen.table.to_dict("list") == {"score": ["0,5", "1"], "to": ["007", "c"], "from": ["b", "b"]}
    assert seen.text == "Title\nscore;to;from"


def test_corrections_show(write):
    path = write("x,y,z\na,b,c\n")
    assert kc.preview(path, header=False).table.columns.tolist() == [0, 1, 2]
    assert kc.preview(path, header=True, columns=("z", "y")).columns == (2, 1)


def test_its_choices_load_the_same_graph(write, edges_of, document):
    format, text = document
    path = write(text)
    seen = kc.preview(path)
    assert (seen.format, seen.problem) == (format, None)
    assert (seen.table is not None) == (format in ("edgelist", "csv", "tsv"))
    if seen.table is not None:
        again = kc.load(path, format=seen.format, columns=seen.columns, header=seen.header)
        assert edges_of(again) == edges_of(kc.load(path))


@pytest.mark.parametrize(
    "text",
    [
        "# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Title\n\n,source,target\n0,a,b\n1,b,c\n",
        "a b {'weight': 1}\nb c {'weight': 2}\n",
        "5 2\n1 2\n2 3\n",
        "My own network\n1 2\n2 3\n",
    ],
)
def test_its_choices_change_no_guess(write, edges_of, text):
    path = write(text)
    seen = kc.preview(path)
    again, guessed = kc.load(path, columns=seen.columns, header=seen.header), kc.load(path)
    assert (again.n, edges_of(again)) == (guessed.n, edges_of(guessed))


@pytest.mark.parametrize("writer", [pd.DataFrame.to_parquet, pd.DataFrame.to_excel])
def test_binary_tables(tmp_path, writer):
    writer(pd.DataFrame({"to": [1], "from": [2]}), tmp_path / "a.xlsx", index=False)
    seen = kc.preview(tmp_path / "a.xlsx")
    assert (seen.table.to_dict("list"), seen.columns, seen.text) == ({"to": ["1"], "from": ["2"]}, (1, 0), "")


def test_it_works_where_load_fails(write):
    seen = kc.preview(write("source,target\na,b\n"), columns=("source", "absent"))
    assert (seen.table.shape, seen.columns) == ((1, 2), ())
    assert "no column 'absent'" in seen.problem
    page = kc.preview(write("<!doctype html>\n<p>Gone</p>"))
    assert (page.format, page.table, page.text) == (None, None, "<!doctype html>\n<p>Gone</p>")
    assert "HTML" in page.problem


def test_an_open_file_can_be_loaded_afterwards():
    file = io.BytesIO(b"1 2\n2 3\n")
    kc.preview(file)
    assert kc.load(file).m == 2
