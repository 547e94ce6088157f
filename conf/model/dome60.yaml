# The dome of Xu and Yuan's PDEM study, with large displacements and the roof load as mass alone.
defaults: [dome24, _self_]
span: 60.0 # m
rise: 20.0 # m
rings: 6 # not stated by the paper; six give its first frequency
sections: # steel tubes
  rib: {diameter: 0.114, thickness: 0.003} # m
  ring: {diameter: 0.114, thickness: 0.003} # m
  diagonal: {diameter: 0.114, thickness: 0.003} # m
dead_load: 1800.0 # Pa, on the surface
gravity: false # with large displacements the dome barely carries this load; dome60_paper has it on
