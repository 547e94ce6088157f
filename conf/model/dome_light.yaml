# A slender, coarsely meshed dome that yields in the design earthquake: a quick example, not a design.
defaults: [dome24, _self_]
span: 30.0 # m
rise: 15.0 # m
sections: # steel tubes
  rib: {diameter: 0.14, thickness: 0.002} # m
  ring: {diameter: 0.14, thickness: 0.002} # m
  diagonal: {diameter: 0.14, thickness: 0.002} # m
dead_load: 2700.0 # Pa, on the surface
segments: 1 # elements in each member
