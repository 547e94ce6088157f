"""One lane's plastic strains, which only the elements that are `touched` can have."""

from models.arrays import Array
from models.solvers.ensemble.compiling import kernel
from models.solvers.ensemble.layout import FIBRE_COUNT, FIRST_STRAIN, SOFTENING, YIELD_STRAIN, Elements
from models.solvers.mechanics.fibres import SECTION_POINTS


@kernel
def forget(elements: Elements, lane: int) -> None:
    """Make them zero, for the lane's next sample. The next commit finds which elements are still touched."""
    for index in range(len(elements.ends)):
        if elements.touched[index]:
            first = elements.indices[index, FIRST_STRAIN]
            for strain in range(first, first + SECTION_POINTS * elements.indices[index, FIBRE_COUNT]):
                elements.plastic[strain, 0, lane] = 0.0
            elements.settled[index, :, lane] = 0.0


@kernel
def extremes(elements: Elements, lane: int, result: Array) -> None:
    """Put the largest and the least size in each section, over the yield strain, in zeros [element, point, 2]."""
    for index in range(len(elements.ends)):
        if not elements.touched[index]:
            continue
        count = elements.indices[index, FIBRE_COUNT]
        scale = elements.constants[index, SOFTENING, lane] / elements.constants[index, YIELD_STRAIN, lane]
        for point in range(SECTION_POINTS):
            first = elements.indices[index, FIRST_STRAIN] + point * count
            largest = 0.0
            least = abs(elements.plastic[first, 0, lane])
            for strain in range(first, first + count):
                largest = max(largest, abs(elements.plastic[strain, 0, lane]))
                least = min(least, abs(elements.plastic[strain, 0, lane]))
            result[index, point, 0] = scale * largest
            result[index, point, 1] = scale * least
