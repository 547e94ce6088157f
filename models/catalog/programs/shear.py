"""Whether shear deformation, which the other program includes and we do not, would matter."""

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from models.catalog.programs.source import Bar, Source

NOTABLE = 0.1  # of a member's bending deflection


def caution_of_shear(source: Source) -> None:
    beams = [bar for bar in source.bars if not bar.is_pin_ended]
    if not beams:
        return
    shares = list(map(_shear_share, beams, _spans(beams)))
    notable = sum(share > NOTABLE for share in shares)
    if notable:
        worst = int(np.argmax(shares))
        source.cautions[
            f"Shear deformation is in the {source.program} model and not in ours, so ours is stiffer. It adds over "
            f"{NOTABLE:.0%} to the sway of some members with fixed ends, and {shares[worst]:.0%} to that of "
            f"member {beams[worst].name}"
        ] = notable


def _shear_share(bar: Bar, span: float) -> float:
    """12 E I / (G As L^2): shear over bending deflection, when one fixed end moves sideways."""
    shear_area = bar.profile.shear_area * bar.modifiers.shear_area
    if not shear_area:
        return 0.0
    inertia = bar.profile.inertia_y * bar.modifiers.inertia_y
    return 24 * (1 + bar.substance.poisson_ratio) * inertia / (shear_area * span**2)


def _spans(beams: list[Bar]) -> list[float]:
    """For each beam, the length of the chain that it is part of, between supports and junctions of beams."""
    meeting = defaultdict(list)
    for index, bar in enumerate(beams):
        meeting[bar.start].append(index)
        meeting[bar.end].append(index)
    pairs = [pair for joint, pair in meeting.items() if len(pair) == 2 and not (any(joint.fixed) or joint.floor)]
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    links = sparse.coo_array((np.ones(len(pairs)), (first, second)), shape=(len(beams),) * 2)
    _, chains = connected_components(links, directed=False)
    spans: list[float] = np.bincount(chains, [bar.length for bar in beams])[chains].tolist()
    return spans
