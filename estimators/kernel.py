"""How every numba kernel is compiled."""

from functools import partial

import numba

# No kernel is called from C, and leaving out that wrapper saves memory while compiling.
kernel = partial(numba.njit, cache=True, nogil=True, no_cfunc_wrapper=True)
