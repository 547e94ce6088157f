# A wheel of upper and lower cables around one strut (Guo et al., example 2).
_target_: models.catalog.cables.trusses.SpokeRoof
spokes: 36 # pairs of cables
half_span: 60.0 # m, the ring's radius
top: 15.0 # m, of the strut above the ring
bottom: 20.0 # m, of the strut below the ring
cable_area: 1.0e-4 # m2
strut_area: 0.01 # m2
ring_width: 1.0 # m, of the square box ring beam
ring_thickness: 0.02 # m, of its wall
elastic_modulus: 206.0e+9 # Pa; not stated by the paper
prestress: 100.0e+3 # N, in the upper cables
lower_prestress: null # N; null for the force that is in equilibrium
geometry: large # displacements; or small, for a first-order analysis in which nothing buckles
