_target_: outside.Unreliable
time_step: 0.02 # s
