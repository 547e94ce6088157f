# Few and short simulated motions, for a first look.
defaults: [ground_motion, _self_]
points: 34 # motions
duration: 10.0 # s, the leading part that shakes the structure
