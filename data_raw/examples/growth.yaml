extends: ../reference.yaml
description: Demand grows by a fifth. What should be added to the fleet, and what retired?

series:
  demand: {scale_to_peak_mw: 9800}

thermal:
  # Assumed: twice the reference's upkeep, as for units near the end of their life.
  coal: {can_retire: true, fixed_om_per_kw_year: 90}
  ccgt: {existing_units: 9}
  ocgt: {existing_units: 45}
