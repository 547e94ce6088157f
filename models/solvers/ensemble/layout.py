"""Where things are in the solver's arrays. All are [item, slot, lane] unless they say otherwise."""

from typing import NamedTuple

from models.arrays import Array, Indices, Mask

# An element's constants: its initial chord (3), frame (a quaternion) and length, and its section.
CHORD, FRAME, LENGTH = 0, 3, 7
AXIAL, BENDING_Z, BENDING_Y, TORSION = 8, 9, 10, 11  # EA, EIz, EIy and GJ, each over the length
RADIUS, YIELD_STRAIN, SOFTENING = 12, 13, 14  # of the fibres; the share of the modulus that yielding takes away
ELEMENT_SLOTS = 15

# A node's state: translation (3), rotation (a quaternion), and velocity (6).
TURN, VELOCITY = 3, 7
NODE_SLOTS = 13

# What a lane is asked to do: move by a share of its direction, at a load factor and a ground acceleration (3).
ASKED, SHARE, NEW_DIRECTION, LOAD_FACTOR, GROUND = 0, 1, 2, 3, 4
RATE, MASS_DAMPING, STIFFNESS_DAMPING = 7, 8, 9  # two over the time step, or zero in statics; Rayleigh's factors
ORDER_SLOTS = 10


class Elements(NamedTuple):
    ends: Indices  # [element, 2]
    constants: Array
    plastic: Array  # a strain for each fibre, as committed
    touched: Mask  # [element]: whether any lane may have such a strain
    forces: Array  # basic, as committed


class Nodes(NamedTuple):
    mass: Array
    load: Array
    committed: Array
    acceleration: Array  # as committed
    trial: Array
    increment: Array  # from the committed state to the trial
    direction: Array  # of the last move
    residual: Array
    correction: Array  # the residual, solved for
