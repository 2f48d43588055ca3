"""Prices and profit."""

import dagster as dg

from pipeline.assets.common import Materialized, materialized, shape_of, stage_options
from pipeline.stages.chain import Stages


@dg.asset(deps=["plan"], **stage_options("prices", "sample"))
def prices(stages: dg.ResourceParam[Stages]) -> Materialized:
    """Hourly energy and reserve prices, the price of a carbon cap, and each plant's profit."""
    market = stages.prices.value
    return materialized(
        stages.prices,
        highest_energy_price=float(market.prices["energy_price"].max()),
        cap_price_per_t=None if market.cap_price_per_t is None else float(market.cap_price_per_t),
        make_whole_payments=float(market.plant_profit["make_whole_payment"].sum()),
        **shape_of(market.prices),
    )
