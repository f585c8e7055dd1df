"""The structured types of the kernels' arrays. Unsigned indices spare each access Numba's test for a negative one."""

import numpy as np

INDEX = np.uint32


def record(wide: str, indices: str, floats: str = "") -> np.dtype:
    """A structured type from the names of its int64, index and float fields."""
    kinds = ((wide, np.int64), (floats, np.float64), (indices, INDEX))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)
