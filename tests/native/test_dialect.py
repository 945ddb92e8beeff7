"""A kernel means what its Python means, or it does not compile."""

import numpy as np
import pytest
from numba.core.errors import NumbaError

from kclique_core._native import F32, F64, I32, I64, Struct, compiling, entry, inlined, kernel
from kclique_core._native.words import atomic_add, popcount


@pytest.fixture(autouse=True)
def _no_cache(monkeypatch):
    """The cache is keyed by the library's sources, and knows nothing of this file."""
    monkeypatch.setattr(compiling, "enable_cache", lambda *args, **keywords: None)


class Scale(Struct):
    count: int = 0
    factor: float = 0.5
    total: float
    wide: F64
    short: F32
    whole: I32


def scale():
    return Scale(total=0.25, wide=np.array([1.5, -2.25]), short=np.ones(2, np.float32), whole=np.zeros(2, np.int32))


@inlined
def less(left: float, right: float) -> float:
    return left - right


@kernel
def halved(number: int, times: int) -> int:
    return halved(times=times - 1, number=number >> 1) if times else number


@kernel
def same(number: int) -> int:
    return number


@kernel
def both(number: float) -> tuple[int, float]:
    return number, number


def test_floats_pass_in_and_out():
    @entry
    def apply(state: Scale, extra: float) -> float:
        for at in range(2):
            state.short[at] = state.wide[at] * state.factor
            state.wide[at:][0] = at
            state.total += state.short[at]
        state.count = int(extra)
        return extra + state.count

    state = scale()
    assert apply(state, 2.75) == 4.75
    assert (state.total, state.count, state.factor) == (-0.125, 2, 0.5)
    assert (state.short.tolist(), state.wide.tolist()) == ([0.75, -1.125], [0, 1])
    state.factor = 3
    assert (apply(state, np.int32(1)), state.total) == (2, 2.875)


def test_python_cannot_pass_a_float_for_an_integer():
    @entry
    def echo(number: int) -> int:
        return number

    assert [echo(value) for value in (True, np.True_, np.uint8(7))] == [1, 1, 7]
    with pytest.raises(TypeError, match="float"):
        echo(2.75)
    with pytest.raises(TypeError, match="float"):
        scale().count = np.float64(2.75)


def test_keywords_and_defaults_reach_their_parameters():
    @entry
    def mixed(first: float, second: float, times: int = 1) -> float:
        return less(right=second, left=first) + halved(times=times, number=64)

    assert [mixed(5, 3), mixed(second=3, first=5), mixed(5, 3, times=3)] == [34, 34, 10]
    for arguments, keywords in ((5, 3, 1), {"other": 1}), ((5, 3, 1), {"first": 1}), ((5,), {}):
        with pytest.raises(TypeError):
            mixed(*arguments, **keywords)


def as_argument(state: Scale) -> int:
    return same(state.factor)


def as_operand(state: Scale) -> int:
    return popcount(state.factor)


def as_result(state: Scale) -> int:
    return state.factor


def in_a_tuple(state: Scale) -> int:
    return both(state.factor)[0]


def as_index(state: Scale) -> int:
    return state.whole[state.factor]


def as_start(state: Scale) -> int:
    return state.whole[state.factor :][0]


def as_element(state: Scale) -> None:
    state.whole[0] += state.factor


def as_field(state: Scale) -> None:
    state.count = state.count / 2


def as_bits(state: Scale) -> int:
    return atomic_add(state.wide, 0, 1)


def with_an_end(words: I64) -> int:
    return words[0:2][3]


def with_a_step(words: I64) -> int:
    return words[::2][1]


def with_only_an_end(words: I64) -> int:
    return words[:2][1]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        *((each, "float") for each in (as_argument, as_operand, as_result, in_a_tuple, as_index, as_start)),
        *((each, "float") for each in (as_element, as_field, as_bits)),
        *((each, "slice") for each in (with_an_end, with_a_step, with_only_an_end)),
    ],
)
def test_what_would_go_wrong_in_silence_does_not_compile(function, cause):
    with pytest.raises(NumbaError, match=cause):
        entry(function).compile()
