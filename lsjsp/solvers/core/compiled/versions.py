"""The releases of Numba on which `by_reference` and `linking` were tried.

Both reach into Numba, and stay because the first run would otherwise compile for over a minute. On any other release
they are left out, and the kernels give the same results at about the same speed.
"""

import numba

IS_TRIED_RELEASE = numba.version_info.short in {(0, 68)}
