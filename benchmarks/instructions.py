"""Which vector instructions the kernels are compiled for, and how to withhold AVX-512 from a new process."""

from __future__ import annotations

import os
import platform

import numpy as np
from numba.core.codegen import get_host_cpu_features

_BEYOND_AVX2 = ("avx512", "avx10", "evex512", "gfni")


def _best_of(features: str) -> str:
    enabled = features.split(",")
    return "avx512" if "+avx512f" in enabled else "avx2" if "+avx2" in enabled else platform.machine().lower()


def in_use() -> str:
    """`avx512`, `avx2`, or else the name of the architecture."""
    is_generic = os.environ.get("NUMBA_CPU_NAME", "").lower() == "generic"
    return _best_of(os.environ.get("NUMBA_CPU_FEATURES", "" if is_generic else get_host_cpu_features()))


def is_restricted() -> bool:
    """Whether the machine has AVX-512 and the kernels keep to AVX2."""
    return (_best_of(get_host_cpu_features()), in_use()) == ("avx512", "avx2")


def without_avx512() -> dict[str, str]:
    """The environment in which numba and NumPy keep to AVX2. Code is still tuned for this processor."""
    features = [
        f"-{feature[1:]}" if feature[1:].startswith(_BEYOND_AVX2) else feature
        for feature in get_host_cpu_features().split(",")
    ]
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    return {
        "NUMBA_CPU_FEATURES": ",".join(features),
        "NPY_DISABLE_CPU_FEATURES": " ".join(name for name in found if name.startswith(("AVX512", "X86_V4"))),
    }
