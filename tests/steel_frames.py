"""Frames and struts of the literature, and a braced frame, as structures with the automatic mesh."""

import numpy as np

from models.analysis import Motion
from models.sections.designations import section_named
from models.structure import FIXED, FREE, HINGED, PINNED, Material, Member, Node, Structure, Tube
from tests.examples import loaded
from tests.references import steel_frames as reference

S235 = Material(206e9, 0.3, 235e6)
VOGELS_STEEL = Material(205e9, 0.3, 235e6)
STRUT = Tube(0.089, 0.004)
PIN_ENDED = {"release_start": HINGED, "release_end": HINGED}


def held(freedoms):
    return tuple(name in freedoms.split() for name in ("x", "y", "z", "rx", "ry", "rz"))


def strut(foot="x y z rz", head="x y", length=3.0, section=STRUT, material=S235, member=None, **more):
    """Along z, under 1 kN."""
    nodes = (Node("foot", (0, 0, 0), held(foot)), Node("head", (0, 0, length), held(head), loaded(fz=-1e3)))
    return Structure(nodes, (Member("1", 0, 1, section, material, **member or {}),), length, "auto", **more)


def vogel_portal(**more):
    nodes = (
        Node("A", (0, 0, 0), FIXED),
        Node("B", (0, 0, 5), load=loaded(35e3, 0, -2800e3)),
        Node("C", (4, 0, 5), load=loaded(fz=-2800e3)),
        Node("D", (4, 0, 0), FIXED),
    )
    sides = ((0, 1, "HEB300"), (1, 2, "HEA340"), (3, 2, "HEB300"))
    members = tuple(Member(f"{i}{j}", i, j, section_named(name), VOGELS_STEEL) for i, j, name in sides)
    return Structure(nodes, members, 5.0, "auto", lean_x=1 / 400, plane="xz", **more)


def vogel_six_storeys(**more):
    nodes = [Node(f"0{line}", (6 * line, 0, 0), FIXED) for line in range(3)]
    members = []
    sections = zip(reference.OUTER_COLUMNS, reference.INNER_COLUMNS, reference.BEAMS, strict=True)
    for storey, (outer, inner, beam) in enumerate(sections, 1):
        line_load, wind = (31.7e3, 10.23e3) if storey == 6 else (49.1e3, 20.44e3)
        for line, column in enumerate((outer, inner, outer)):
            top = len(nodes)
            nodes.append(Node(f"{storey}{line}", (6 * line, 0, 3.75 * storey), load=loaded(wind * (line == 0))))
            members.append(Member(f"c{top}", top - 3, top, section_named(column), VOGELS_STEEL))
            if line:
                floor = {"line_load": (0, 0, -line_load)}
                members.append(Member(f"b{top}", top - 1, top, section_named(beam), VOGELS_STEEL, **floor))
    return Structure(tuple(nodes), tuple(members), 22.5, "auto", lean_x=1 / 450, plane="xz", **more)


def braced_frame(brace="CHS76x4", kind="truss", wind=0.0, **more):
    """One bay of 6 m and one storey of 3.5 m, pinned throughout, with crossed braces. They are members 3 and 4."""
    nodes = (
        Node("A", (0, 0, 0), PINNED),
        Node("B", (6, 0, 0), PINNED),
        Node("C", (0, 0, 3.5), FREE, loaded(wind), mass=25e3),
        Node("D", (6, 0, 3.5), FREE, mass=25e3),
    )
    ends = PIN_ENDED if kind == "beam" else {}
    members = (
        Member("left", 0, 2, section_named("HEB200"), S235),
        Member("right", 1, 3, section_named("HEB200"), S235),
        Member("beam", 2, 3, section_named("IPE330"), S235, line_load=(0, 0, -15e3), **PIN_ENDED),
        Member("rising", 0, 3, section_named(brace), S235, kind, **ends),
        Member("falling", 1, 2, section_named(brace), S235, kind, **ends),
    )
    return Structure(nodes, members, 6.0, "auto", plane="xz", **more)


def two_strong_cycles():
    """A simulated motion along x."""
    time = np.linspace(0, 0.8, 81)
    return Motion("cycles", 0.01, (6 * np.sin(np.pi * time / 0.8) * np.sin(15 * time),))
