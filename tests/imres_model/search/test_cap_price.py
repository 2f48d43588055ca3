from types import SimpleNamespace

import pytest

from imres_model.search.cap_price import blend
from imres_model.study import Study, all_weeks
from tests.imres_model.systems import series, system, unit


def blended(cap_t, *trials):
    capped = system(thermal={"gas": unit(co2_t_per_mwh=1)}, carbon={"cap_t": cap_t})
    tried = [SimpleNamespace(cost=cost, co2_t=co2_t, cap_price_per_t=50) for cost, co2_t in trials]
    mix = blend(Study.of(capped, series(100), all_weeks(168), "wrap"), tried)
    return mix.cost, mix.next_price_per_t


@pytest.mark.parametrize(
    ("cap_t", "cost", "price"), [(0, 1000, 60), (5, 700, 60), (20, 300, 10), (40, 200, 0)]
)
def test_the_price_is_the_slope_of_the_lower_hull_at_the_cap(cap_t, cost, price):
    assert blended(cap_t, (1000, 0), (200, 30), (400, 10), (390, 25)) == pytest.approx((cost, price))


def test_the_price_rises_while_no_trial_meets_the_cap():
    assert blended(5, (400, 10))[1] > 50
