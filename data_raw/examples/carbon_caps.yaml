extends: greenfield.yaml
description: The best mix from nothing under ever tighter carbon caps, with no carbon price.

carbon: {price_per_t: 0}
solver: {gap: 0.02}
# The same weeks under every cap, so that no difference comes from the sampling.
weeks: [13, 31, 38, 50]

sweep:
  carbon.cap_t: [9000000, 6000000, 3000000]
