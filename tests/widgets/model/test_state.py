import threading

import pytest

import kclique_core as kc
from kclique_widgets._model.opening.sources import Source
from kclique_widgets._model.settings import Settings
from kclique_widgets._model.state import State


@pytest.fixture
def state(karate):
    state = State(Settings(k=3))
    state.load(Source.of(karate))
    state.jobs.wait()
    yield state
    state.close()


@pytest.fixture
def stuck(monkeypatch):
    """Makes peeling at k = 5 deaf to cancellation until `release` is called, which waits for its thread."""
    real, gate, entered, threads = kc.peel, threading.Event(), threading.Event(), []

    def peel(graph, k, **options):
        if k == 5:
            threads.append(threading.current_thread())
            entered.set()
            gate.wait()
        return real(graph, k)

    def release():
        entered.wait()
        gate.set()
        threads[0].join()

    monkeypatch.setattr(kc, "peel", peel)
    yield release
    gate.set()


def test_a_slow_old_run_never_replaces_a_newer_one(state, stuck):
    state.configure(k=5)
    state.configure(k=4)
    state.wait()
    stuck()
    assert state.peeled.result.k == 4


def test_cancelling_keeps_the_last_result_and_the_next_run_works(state, stuck):
    state.configure(k=5)
    state.jobs.cancel()
    with pytest.raises(kc.Cancelled):
        state.wait()
    stuck()
    assert state.peeled.result.k == 3
    state.run()
    state.wait()
    assert (state.peeled.result.k, state.failed) == (5, None)


def test_a_timeout_leaves_the_run_going_and_an_interrupt_cancels_it(state, stuck, monkeypatch):
    state.configure(k=5)
    with pytest.raises(TimeoutError):
        state.wait(timeout=0)
    job = state.jobs.running["run"]

    def interrupt(timeout):
        raise KeyboardInterrupt

    monkeypatch.setattr(state.lock, "wait", interrupt)
    with pytest.raises(KeyboardInterrupt):
        state.wait()
    assert job.cancel.is_set()


def test_a_failed_load_raises_in_wait_and_loses_nothing(state, tmp_path):
    before = (state.graph, state.peeled)
    state.load(Source.of(tmp_path / "missing.txt"))
    with pytest.raises(FileNotFoundError, match=r"missing\.txt"):
        state.wait()
    assert (state.graph, state.peeled) == before


def test_settings_changed_while_loading_apply_to_the_run_that_follows(state):
    with state.lock:
        state.load(Source.of("les_miserables"))
        state.configure(k=6)
    state.wait()
    assert (state.graph.n, state.peeled.result.k) == (77, 6)


def test_a_view_that_fails_on_the_worker_thread_fails_wait(state):
    state.watchers.append(lambda: 1 / (state.peeled.result.k - 4))
    state.configure(k=4)
    with pytest.raises(ZeroDivisionError):
        state.wait()


def test_a_page_that_only_the_main_thread_can_update_fails_wait_and_says_why(state, karate, capsys):
    def update():
        if threading.current_thread() is not threading.main_thread():
            raise LookupError("shell_parent")

    state.progress_watchers.append(update)
    for start in (state.run, lambda: state.load(Source.of(karate))):
        start()
        with pytest.raises(LookupError):
            state.wait(60)
        state.jobs.wait(timeout=60)
        assert (state.jobs.running, type(state.failed.error)) == ({}, LookupError)
        assert "LookupError: shell_parent" in capsys.readouterr().err


@pytest.mark.parametrize("error", [SystemExit, KeyboardInterrupt, GeneratorExit])
def test_whatever_ends_the_thread_is_the_jobs_error(state, error):
    def end(*_, **__):
        raise error

    for work, done in (end, print), (dict, end):
        state.start("job", "Working", work, done)
        state.jobs.wait(timeout=60)
        assert type(state.failed.error) is error


def test_a_thread_that_cannot_start_leaves_nothing_to_wait_for(state, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(RuntimeError, match="new thread"):
        state.run()
    assert not state.busy


def test_wait_can_be_called_from_a_watcher(state):
    def watcher():
        state.watchers.clear()
        state.configure(k=4)
        state.wait(timeout=60)

    state.watchers.append(watcher)
    state.select([0])
    assert state.peeled.result.k == 4


def test_toggling_adds_unless_everything_is_already_selected(state):
    state.select([3, 1, 3])
    state.select([1, 2], "toggle")
    assert state.selected == (3, 1, 2)
    state.select([1, 3], "toggle")
    assert state.selected == (2,)


def test_failed_derived_work_is_tried_again_only_on_request(state):
    calls = []

    def ask():
        state.derived("x", "key", "Trying", lambda **_: calls.append(1) or 1 // (len(calls) - 1))
        state.jobs.wait()
        return state.known("x", "key")

    assert (ask(), ask(), len(calls)) == (None, None, 1)
    state.forget("x")
    assert (ask(), state.known("x", "another key")) == (1, None)


@pytest.mark.parametrize(("k", "error"), [(1, ValueError), (0, ValueError), (2.5, TypeError), (True, TypeError)])
def test_a_bad_k_is_refused_at_once(state, k, error):
    with pytest.raises(error, match="k must be a whole number of at least 2"):
        state.configure(k=k)
    assert state.settings.k == 3
