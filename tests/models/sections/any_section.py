"""Hypothesis' strategies for sections of every shape."""

from hypothesis import strategies as st

from models.sections.closed_shapes import Box, Rectangle
from models.sections.open_shapes import Angle, Channel, ISection, Tee
from models.sections.stated import StatedSection
from models.sections.tube import Tube

SIZE = st.floats(0.1, 0.6)
WALL = st.floats(0.003, 0.02)
RADIUS = st.just(0.0) | st.floats(0.002, 0.02)
SHAPES = st.one_of(
    *(st.builds(kind, SIZE, SIZE, WALL, WALL, RADIUS) for kind in (ISection, Tee, Channel)),
    st.builds(Box, SIZE, SIZE, WALL, WALL),
    st.builds(lambda depth, width, wall: Box(depth, width, wall, wall, 2 * wall), SIZE, SIZE, WALL),
    st.builds(Angle, SIZE, SIZE, WALL, RADIUS),
    st.builds(Rectangle, SIZE, SIZE | WALL),
    st.builds(lambda diameter, share: Tube(diameter, share * diameter), SIZE, st.floats(0.01, 0.5)),
)


@st.composite
def _stated(draw):
    shape = draw(SHAPES)
    properties = shape.area, shape.inertia_y, shape.inertia_z, shape.torsion_constant
    stated = [draw(st.none() | st.floats(0.8 * own, 1.2 * own)) for own in properties[1:]]
    return StatedSection(shape, draw(st.floats(0.8, 1.2)) * shape.area, *stated)


SECTIONS = st.builds(lambda section, loss: section.thinned(loss), SHAPES | _stated(), st.just(0.0) | st.floats(0, 0.9))
