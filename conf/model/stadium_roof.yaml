# A look-alike of the stadium roof in Guo et al., section 4, which gives no sections and no prestress.
_target_: models.catalog.cables.stadium.StadiumRoof
long_axis: 237.0 # m, of the outer ring
short_axis: 230.0 # m
ring_cable_length: 394.175 # m, of each inner ring cable
trusses: 36 # a multiple of four
saddle: 10.0 # m, from the outer ring's lowest point to its highest; assumed
strut_height: 18.0 # m, between the ring cables; assumed
prestress: 1.4e+6 # N, the horizontal force in every radial cable; assumed
radial_area: 0.0035 # m2, about 400 MPa; assumed
ring_area: 0.02 # m2, about 400 MPa; assumed
strut_area: 0.008 # m2; assumed
ring_width: 1.5 # m, of the square box ring beam; assumed
ring_thickness: 0.035 # m, of its wall; assumed
cable_modulus: 160.0e+9 # Pa; assumed
elastic_modulus: 206.0e+9 # Pa, of the struts and the ring beam
geometry: large # displacements; or small, for a first-order analysis in which nothing buckles
