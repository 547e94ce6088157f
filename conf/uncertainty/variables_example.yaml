# A resistance and a load, unless you give variables of your own.
defaults: [variables, _self_]
example: # used only while variables is null
  R: {distribution: lognormal, mean: 300, std: 30} # kN
  S: {distribution: gumbel, mean: 180, cov: 0.2} # kN
