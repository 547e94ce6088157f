# A plane cable truss on horizontal springs (Guo et al., example 1).
_target_: models.catalog.cables.trusses.CableTruss
half_span: 60.0 # m
top: 15.0 # m, of the strut above the supports
bottom: 20.0 # m, of the strut below the supports
cable_area: 1.0e-4 # m2
strut_area: 0.01 # m2
elastic_modulus: 206.0e+9 # Pa; not stated by the paper
spring_stiffness: 4.692e+7 # N/m, of each support
prestress: 100.0e+3 # N, in the upper cables
lower_prestress: null # N; null for the force that is in equilibrium
geometry: large # displacements; or small, for a first-order analysis in which nothing buckles
