# A five-storey moment frame of I-sections, with two bays of 6 m each way.
defaults:
  - tables
  - _self_
nodes: ../data/steel_frame/nodes.csv # fixed at the ground
members: ../data/steel_frame/members.csv # HEB columns and IPE beams, with the floors' loads and masses
self_weight: true # add the members' own weight and mass
collapse_ratio: 0.05 # of the span, which is the height of 18 m
