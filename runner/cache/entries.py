"""An outcome as an entry of the cache: a line of JSON, and then the bytes of its arrays."""

import json
import math
from dataclasses import replace

import numpy as np

from models.analysis import Outcome, Status
from models.moved import first_name
from runner.cache.serialisation import packed, unpacked

CLASSES = {first_name(kind): kind for kind in (Outcome, Status)}  # an entry can name no other
FLAT = b"flat"  # begins such an entry. Any other is as `packed` makes it, which is slow with arrays.


def entry_of(outcome: Outcome) -> bytes:
    arrays = outcome.arrays
    if not arrays or not all(type(array) is np.ndarray and array.dtype.kind in "biuf" for array in arrays.values()):
        return packed(outcome)
    layout = json.dumps([(name, array.dtype.str, array.shape) for name, array in arrays.items()])
    numbers = b"".join(array.tobytes() for array in arrays.values())
    return b"\n".join([FLAT, packed(replace(outcome, arrays={})), layout.encode(), numbers])


def outcome_in(entry: bytes) -> Outcome:
    if not entry.startswith(FLAT):
        outcome: Outcome = unpacked(entry, CLASSES.__getitem__)
        return outcome
    _, without_arrays, layout, numbers = entry.split(b"\n", 3)
    arrays = {}
    offset = 0
    for name, dtype, shape in json.loads(layout):
        arrays[name] = np.frombuffer(numbers, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return replace(outcome_in(without_arrays), arrays=arrays)
