# The second dome of Li et al.'s study of member importance.
defaults: [dome24, _self_]
span: 40.0 # m
rise: 20.0 # m
rings: 6 # of joints around the crown, the supports included
sections: # steel tubes
  rib: {diameter: 0.146, thickness: 0.0055} # m
  ring: {diameter: 0.146, thickness: 0.0055} # m
  diagonal: {diameter: 0.133, thickness: 0.004} # m
dead_load: 300.0 # Pa, on the surface
live_load: 500.0 # Pa, on the plan
hardening: 1.0e-4 # kinematic; tangent modulus over elastic modulus
