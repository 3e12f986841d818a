"""The LLVM back end: machine operations as vector code for the processor that is running."""

from numeric.native.builtin import scalar_function
from numeric.native.kernel import Kernel
from numeric.native.library import address_of

__all__ = ["Kernel", "address_of", "scalar_function"]
