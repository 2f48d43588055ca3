"""What each asset computes, and when an earlier result will do. Nothing here knows Dagster."""
