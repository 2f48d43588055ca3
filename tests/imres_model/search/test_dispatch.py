"""Dispatching a build, and sharing a policy's limit among its weeks."""

import numpy as np
import pytest

from imres_model import Sample, YearSettings, refine, solve
from imres_model.equations.ledger import Detail
from imres_model.equations.study import Study
from imres_model.equations.target import Target
from imres_model.search.builds import Builds, first_guess
from imres_model.search.dispatch import Decisions, Dispatch
from imres_model.search.judging import judged
from imres_model.solvers.runner import running
from tests.imres_model.second_opinion import by_weeks
from tests.imres_model.systems import EXACT, series, system, unit

# A tonne saved costs 30. The first week needs 60 MW of coal, and the second 10.
CAPPED = system(
    thermal={"coal": unit(co2_t_per_mwh=1), "clean": unit(unit_mw=40, fuel_cost_per_mwh=50)},
    carbon={"cap_t": 45 * 8760},
)
DEMAND = series(np.repeat([100.0, 50.0], 168))
LEAST_COST = (45 * 20 + 30 * 50) * 8760


def test_no_load_is_shed_for_a_week_s_budget_even_if_the_cost_is_good_enough():
    study = Study(Target(CAPPED, DEMAND, Sample(weeks=(1, 2), weights=(1, 1))))
    box, budgets = study.investment.box, study.investment.links[0].budgets["carbon.cap_t"]
    point = first_guess(study, box)
    point[budgets] = np.array([59, 31]) * 168 / study.scale
    with by_weeks(), running("highs", np.inf, None, None) as runner:
        builds = Builds(study, runner, box, Detail(), 0.01)
        builds.take_up((), point, {(0, "carbon.cap_t"): 30})
        dispatch = Dispatch(builds.search, box, Decisions(point))
        found = judged(dispatch, dispatch.best(builds.tolerance, good_enough=np.inf), elastic=False)
    assert found.cost == pytest.approx(LEAST_COST)


def test_progress_never_counts_a_policy_s_payments_as_cost():
    steps = []
    refine(
        solve(CAPPED, DEMAND, Sample(weeks=(2,), weights=(1,)), EXACT), YearSettings(), progress=steps.append
    )
    assert max(step.lower_bound or 0 for step in steps) == pytest.approx(LEAST_COST)


def test_a_build_that_misses_its_own_sums_by_a_hair_is_mended():
    wind = {"kind": "wind", "series": "wind", "existing_mw": 10, "new_mw": {"max": 50}}
    study = Study(Target(system(renewables={"wind": wind}), series(100, wind=0.5), Sample()))
    box, links = study.investment.box, study.investment.links[0]
    columns, point = [links.new["wind"], links.total["wind"]], first_guess(study, box)
    point[columns] = 20 / study.scale, 30 / study.scale - 5e-7
    with running("highs", np.inf, None, None) as runner:
        new_mw, total_mw = Builds(study, runner, box, Detail(), 0.01).exact(point)[columns] * study.scale
    assert total_mw == pytest.approx(10 + new_mw, abs=1e-9)
    assert total_mw == pytest.approx(30, abs=1e-5)
