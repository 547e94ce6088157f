"""How many samples run side by side. A result does not depend on it."""

import os

from llvmlite import binding

MOST_LANES = 8


def _lanes() -> int:
    """As many as one vector register holds, on the processor that numba compiles for."""
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    return MOST_LANES if "+avx512f" in features else 4


LANES = _lanes()
