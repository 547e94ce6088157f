# Simulated motions at 144 points, where the PDEM paper has 610.
defaults: [ground_motion, _self_]
points: 144 # motions
