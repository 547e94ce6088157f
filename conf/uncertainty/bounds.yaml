# Bounds on a beam's load and stiffness, each [lower, upper] or one number.
# By default Fang and Huang's.
_target_: models.uncertainty.bounds.Bounds
load: [192.0, 212.0] # N
inertia: [1.5e-8, 1.82e-8] # m4
elastic_modulus: [190.0e+9, 210.0e+9] # Pa
regions: [] # up to four parts whose stiffness is also uncertain by itself, each {start, end, factor: [lower, upper]}
stiffness: null # for model=tables: [lower, upper] factors on its stiffness; null for the spread of E I above
