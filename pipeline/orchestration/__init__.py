"""Getting runs started: Dagster's instance and resources, refreshes, local cores and a cluster."""
