"""A first guess at the build, from screening curves. Only the speed of the search depends on it."""

import numpy as np

from imres_model.arrays import Floats
from imres_model.formulation.week import WeekModels
from imres_model.system import DEMAND


def screening_build(models: WeekModels) -> Floats:
    study = models.study
    build = study.least.copy()
    for place, option in enumerate(study.options):
        build[place] = option.existing + option.least_new
    fleets = sorted(study.fleets, key=lambda place: study.running_cost_per_mwh(study.fleets[place]))
    choices = [place for place in fleets if build[place] < study.most[place]]
    if not choices:
        return study.build_of(build)

    hours = study.hours
    net_mw = study.series[DEMAND][hours] - sum(
        build[p] * study.series[s.series][hours] for p, s in study.sites.items()
    )
    peak_week = max(study.weeks, key=lambda week: net_mw[np.isin(hours, week.hours)].max())
    model = models[peak_week]
    needs = model.bounds(peak_week, study.build_of(build)).lower
    reserve_mw = sum(needs[r.need.columns].max() for r in (model.reserves.up, model.reserves.tertiary) if r)
    given_mw = sum(build[place] * study.options[place].mw_each for place in (*study.fleets, *study.stores))

    order = np.argsort(-net_mw)
    levels_mw = np.append(net_mw[order[0]] + reserve_mw * study.scale, net_mw[order])
    slices_mw = -np.diff(np.maximum(levels_mw - given_mw, 0), append=0)
    hours_run = np.append(0, np.cumsum(study.hour_weights[order]))
    options = [study.options[place] for place in choices]
    fixed = np.array(
        [(option.capital_cost_each + option.fixed_om_each) / option.mw_each for option in options]
    )
    running = np.array([study.running_cost_per_mwh(study.fleets[place]) for place in choices])
    cheapest = (fixed + running * hours_run[:, None]).argmin(axis=1)
    build[choices] += np.bincount(cheapest, slices_mw, len(choices)) / [option.mw_each for option in options]
    return study.build_of(np.minimum(build, study.most))
