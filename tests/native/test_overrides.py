"""What we override in numba's private classes must still be there, or it would stop applying in silence."""

import inspect

import pytest

from kclique_core._native import cache, compiling, front_end, pipeline

OVERRIDES = [
    cache._Locator,
    cache._Storage,
    cache._Cache,
    compiling._Kernel,
    front_end._Inferer,
    front_end._Lower,
    front_end.Lower,
    pipeline._Fragment,
    pipeline._Program,
    pipeline.KernelCompiler,
]
HELPERS = {"_apply"}


@pytest.mark.parametrize("ours", OVERRIDES, ids=lambda kind: kind.__name__)
def test_each_method_overrides_one_of_numbas(ours):
    [theirs] = ours.__bases__
    names = {name for name in vars(ours) if not name.startswith(("__", "_abc"))} - HELPERS
    assert names
    assert [name for name in names if not hasattr(theirs, name)] == []
    for name in names:
        if inspect.isfunction(method := vars(ours)[name]):
            assert len(inspect.signature(method).parameters) == len(inspect.signature(getattr(theirs, name)).parameters)
