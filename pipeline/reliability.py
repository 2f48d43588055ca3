"""When a sample misleads on reliability. The run's warning and the report's caution both ask here."""

UNSERVED_RATIO = 2
# Less than this is the solver's rounding.
LEAST_NOTABLE_MWH = 1e-3


def is_overstated(sample_unserved_mwh: float, year_unserved_mwh: float, margin_mwh: float) -> bool:
    return year_unserved_mwh - UNSERVED_RATIO * sample_unserved_mwh > max(margin_mwh, LEAST_NOTABLE_MWH)
