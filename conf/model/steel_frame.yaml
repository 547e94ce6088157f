# A five-storey moment frame of I-sections, with two bays of 6 m each way.
defaults:
  - tables
  - _self_
nodes: ../data/steel_frame/nodes.csv # fixed at the ground, with rigid floors
members: ../data/steel_frame/members.csv # HEB columns and IPE beams, with the masses of dead and live load
loads: ../data/steel_frame/loads.csv # dead and live, each with the factor 1, and wind along x, which is off
self_weight: true # add the members' own weight and mass
