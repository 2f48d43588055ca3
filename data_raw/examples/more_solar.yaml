extends: profit.yaml
description: More and more solar on a fixed fleet.

sweep:
  renewables.solar.existing_mw: [1555, 4000, 8000]
