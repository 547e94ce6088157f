"""Where things are in the solver's arrays. All are [item, slot, lane] unless they say otherwise."""

from typing import NamedTuple

from models.arrays import Array, Indices, Mask

# An element's constants.
CHORD = 0  # initial, three slots
FRAME = 3  # initial, a quaternion
LENGTH = 7
AXIAL = 8  # EA over the length
BENDING_Z = 9  # EIz over the length
BENDING_Y = 10  # EIy over the length
TORSION = 11  # GJ over the length
RADIUS = 12  # of the ring of fibres
YIELD_STRAIN = 13
SOFTENING = 14  # the share of the modulus that yielding takes away
ELEMENT_SLOTS = 15

# A node's state. Its translation is in the first three slots.
TURN = 3  # its rotation, a quaternion
VELOCITY = 7  # six slots
NODE_SLOTS = 13

# A lane's order: what it is asked to do.
ASKED = 0  # whether it takes part in this task
SHARE = 1  # of its direction, by which it moves
NEW_DIRECTION = 2  # whether the last correction becomes that direction
LOAD_FACTOR = 3
GROUND = 4  # the ground's acceleration, three slots
RATE = 7  # two over the time step, or zero in statics
MASS_DAMPING = 8  # Rayleigh's factor on the mass
STIFFNESS_DAMPING = 9  # and that on the stiffness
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
