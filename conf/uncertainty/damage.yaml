# Every member has lost a share of its section, independently and uniformly.
_target_: models.uncertainty.damage.Damage
max_loss: 0.5 # the largest share of its area
