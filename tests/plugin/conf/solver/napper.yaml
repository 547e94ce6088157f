_target_: outside.Napper
scale: 1.0
