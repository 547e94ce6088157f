# The dome of Xu and Yuan's PDEM study as the paper most likely ran it: the roof load on, and small displacements.
defaults: [dome60, _self_]
gravity: true # apply the loads before shaking
geometry: small # displacements, so nothing buckles; the run warns of the load at which it would
