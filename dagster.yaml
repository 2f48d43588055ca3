# For `dagster dev` and `dg dev` in a checkout. `imres run` and `imres ui` use the home folder's own file.
telemetry:
  enabled: false
