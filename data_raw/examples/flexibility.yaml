extends: ../reference.yaml
description: What a battery and demand shifting save, alone and together.

dsm: {max_delay_hours: 4}

sweep:
  storage.battery.existing_mw: [0, 600]
  dsm.capacity_mw: [0, 300]
