"""Limits far above real use, so that a runaway file is refused quickly. docs/scenarios.md states them."""

MAX_FILE_BYTES = 1_000_000
MAX_VALUES = 50_000
MAX_ALIASES = 1000
MAX_NESTING = 20
MAX_EXTENDS_DEPTH = 20
MAX_SWEEP_POINTS = 1000
MAX_SWEPT_KEYS = 20
MAX_TECHNOLOGIES = 200
MAX_SERIES = 200
MAX_PLANTS = 20_000
MAX_NAME_LENGTH = 100
