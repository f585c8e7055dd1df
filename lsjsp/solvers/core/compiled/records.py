"""The structured types of the kernels' arrays, whose fields a kernel reads as attributes."""

import numba
import numpy as np

INTEGER = np.int64
FLOAT = np.float64
# An unsigned index spares each access Numba's test for a negative one. Plain Python would wrap round below 0.
INDEX: type[np.integer] = np.int64 if numba.config.DISABLE_JIT else np.uint32


def record(**fields: type) -> np.dtype:
    """Return a structured type with these fields, in this order."""
    hidden = [name for name in fields if hasattr(np.record, name)]
    if hidden:
        raise ValueError(f"without Numba, NumPy's own attributes would hide the fields {hidden}; rename them")
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))
