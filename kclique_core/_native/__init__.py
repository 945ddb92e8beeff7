"""A thin layer over numba, in which the kernels are written.

Kernels see arrays as bare pointers and share state through `Struct` objects. That keeps reference counts,
index wrap-around and array descriptors out of the hot loops, and makes the kernels quick to compile. Every
integer in a kernel is an int64, bit sets included, so numba never mixes signedness into a float. Every float
is a float64, and becomes an integer only through `int`.

Only the checked mode of `addresses` checks bounds: the Python code that fills a `Struct` sizes its arrays. Every
use of numba's private API lives in this package.
"""

from .compiling import call_entry, entry, inlined, kernel
from .memory import F32, F64, I32, I64, U8, U16, U32, Struct, struct_address

__all__ = [
    "F32",
    "F64",
    "I32",
    "I64",
    "U8",
    "U16",
    "U32",
    "Struct",
    "call_entry",
    "entry",
    "inlined",
    "kernel",
    "struct_address",
]
