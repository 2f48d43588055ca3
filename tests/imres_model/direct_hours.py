"""The direct model's hours: how one year's build is run."""

import itertools
import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np


class Operation:
    """One year's hours. Hourly lists run over the sample's weeks, one after another."""

    def __init__(self, program, system, sample, build):
        self.p, self.system, self.build, self.wraps = program, system, build, sample.boundary == "wrap"
        self.hours, self.weight, self.week_of = [], [], []
        for week in sample.spans:
            self.week_of += [(len(self.hours), week.length)] * week.length
            self.hours += range(week.first_hour, week.first_hour + week.length)
            self.weight += [week.weight] * week.length
        self.times, self.week_count = range(len(self.hours)), len(sample.spans)
        names = {zone: spec.demand for zone, spec in system.zones.items()} or {"system": "demand"}
        self.series_demand = {
            zone: system.demand_factor * program.series[name].to_numpy()
            if name
            else np.zeros(len(program.series))
            for zone, name in names.items()
        }
        self.demand = {zone: mw[self.hours].tolist() for zone, mw in self.series_demand.items()}
        self.supply = {zone: [[] for _ in self.times] for zone in names}
        self.up, self.down, self.standby = ([[] for _ in self.times] for _ in range(3))
        self.costs, self.output, self.co2, self.parts = [], {}, {}, defaultdict(dict)

        for add, section in (
            (self._thermal, system.thermal),
            (self._site, system.renewables),
            (self._store, system.storage),
            (self._line, system.lines),
            (self._market, system.markets),
        ):
            for name, spec in section.items():
                add(name, spec)
        self._demand()
        self.balance = {
            zone: [program.equal(program.total(terms[t]), self.demand[zone][t]) for t in self.times]
            for zone, terms in self.supply.items()
        }
        self._reserves()
        self.policy_rows = {name: self._policy(policy) for name, policy in system.all_policies.items()}
        self.cost = program.total([*self.costs, *(system.carbon.price_per_t * t for t in self.co2.values())])

    def given(self, value):
        if isinstance(value, str):
            return self.p.series[value].to_numpy()[self.hours].tolist()
        return [value or 0.0] * len(self.hours)

    def hourly(self, most=math.inf, *, whole=False):
        limits = most if isinstance(most, list) else [most] * len(self.hours)
        return [self.p.variable(0, limit, whole=whole) for limit in limits]

    def yearly(self, terms, rate=1.0):
        return self.p.total(
            w * r * term for w, r, term in zip(self.weight, self.given(rate), terms, strict=True)
        )

    def moved(self, t, hours):
        first, length = self.week_of[t]
        return first + (t - first + hours) % length

    def last_hours(self, t, count):
        first, _ = self.week_of[t]
        return [self.moved(t, -back) for back in range(count) if self.wraps or t - back >= first]

    def inject(self, zone, terms, factor=1):
        for t in self.times:
            self.supply[zone][t].append(factor * terms[t])

    def _thermal(self, name, spec):
        p, units = self.p, self.build.mw[name] * (1 / spec.unit_mw)
        groups = [units]
        if not (p.fleets or p.fractional or p.is_linear):
            groups = [
                p.variable(0, 1, whole=True) for _ in range(round(self.build.most_mw[name] / spec.unit_mw))
            ]
            p.equal(p.total(groups), units)
            for one, other in itertools.pairwise(groups):
                p.at_least(one, other)
        plants = self.parts["plants"][name] = [self._plant(spec, built) for built in groups]
        output = [p.total(plant.output[t] for plant in plants) for t in self.times]
        burnt = [p.total(plant.burnt[t] for plant in plants) for t in self.times]
        self.inject(self.system.zone_of(spec), output)
        fuel = self.system.fuels.get(spec.fuel)
        self.output[name] = self.yearly(output)
        self.costs.append((spec.variable_om_per_mwh + (spec.fuel_cost_per_mwh or 0)) * self.output[name])
        self.costs.append(self.yearly(burnt, fuel.price_per_mmbtu if fuel else spec.fuel_price_per_mmbtu))
        emitted = fuel.co2_t_per_mmbtu * (1 - spec.co2_capture_fraction) if fuel else 0
        self.co2[name] = spec.co2_t_per_mwh * self.output[name] + self.yearly(burnt, emitted)

    def _plant(self, spec, built):
        p, switches, size = self.p, self.system.constraints, spec.unit_mw
        whole, available = not (p.is_linear or p.fractional), self.given(spec.availability)
        on, starts, stops = self.hourly(whole=whole), self.hourly(whole=whole), self.hourly()
        minimum, above = spec.min_output_fraction * switches.min_output, self.hourly()
        output = [above[t] + size * min(minimum, available[t]) * on[t] for t in self.times]
        up_hours, down_hours = (spec.min_up_hours, spec.min_down_hours) if switches.min_times else (1, 1)
        ramp, burnt = spec.ramp_fraction_per_hour, []
        first_step, last_step = ramp.up, ramp.down
        if spec.start_output_fraction is not None:
            first_step = last_step = spec.start_output_fraction - minimum
        for t in self.times:
            room = size * available[t] * on[t] - output[t]
            p.at_least(room, 0)
            p.at_least(on[t], p.total(starts[s] for s in self.last_hours(t, max(1, up_hours))))
            p.at_least(built - on[t], p.total(stops[s] for s in self.last_hours(t, max(1, down_hours))))
            if spec.must_run:
                p.equal(on[t], built)
            if len(self.last_hours(t, 2)) == 1:
                p.equal(starts[t] + stops[t], 0)
            else:
                s = self.moved(t, -1)
                p.equal(on[t] - on[s], starts[t] - stops[t])
                if switches.ramps:
                    p.at_least(
                        size * (ramp.up * (on[t] - starts[t]) + first_step * starts[t]), above[t] - above[s]
                    )
                    p.at_least(
                        size * (ramp.down * (on[s] - stops[t]) + last_step * stops[t]), above[s] - above[t]
                    )
            self.up[t].append(room)
            self.down[t].append(above[t])
            if spec.quick_start or not switches.quick_start_tertiary:
                self.standby[t].append(size * available[t] * (built - on[t]))
            start_fuel = spec.start_fuel_mmbtu_per_mw * size * switches.start_costs * starts[t]
            burnt.append(start_fuel + self._fuel(spec, size * on[t], output[t]))
        self.costs.append(self.yearly(starts, spec.start_cost_per_mw * size * switches.start_costs))
        return SimpleNamespace(built=built, on=on, starts=starts, output=output, burnt=burnt)

    def _fuel(self, spec, committed_mw, output):
        if not spec.heat_rate_curve:
            return (spec.heat_rate_mmbtu_per_mwh or 0) * output
        fuel, points = self.p.variable(), [(share, share * rate) for share, rate in spec.heat_rate_curve]
        for (left, low), (right, high) in itertools.pairwise(points):
            self.p.at_least(
                fuel, low * committed_mw + (high - low) / (right - left) * (output - left * committed_mw)
            )
        self.p.at_least(fuel, min(rate for _, rate in spec.heat_rate_curve) * output)
        return fuel

    def _site(self, name, spec):
        output = self.parts["sites"][name] = self.hourly()
        for mw, factor in zip(output, self.given(spec.series), strict=True):
            (self.p.at_least if spec.curtailment else self.p.equal)(factor * self.build.mw[name], mw)
        self.inject(self.system.zone_of(spec), output)
        self.output[name] = self.yearly(output)
        self.costs.append(spec.variable_om_per_mwh * self.output[name])

    def _one_way(self, there, back, most_there, most_back):
        if not self.p.is_linear:
            for t, way in enumerate(self.hourly(1, whole=True)):
                self.p.at_least(most_there * way, there[t])
                self.p.at_least(most_back * (1 - way), back[t])

    def _store(self, name, spec):
        p, power, full, most = self.p, self.build.mw[name], self.build.mwh[name], self.build.most_mw[name]
        into, out_of, inflow = spec.charge_efficiency, spec.discharge_efficiency, self.given(spec.inflow)
        charge, discharge, level, spill = self.hourly(), self.hourly(), self.hourly(), self.hourly(inflow)
        # The power that is turned to discharging: the mode times the capacity.
        turned = self.hourly()
        if p.fractional:
            self._one_way(discharge, charge, most, most * spec.charge_ratio)
        else:
            self._one_way(turned, [power - mw for mw in turned], most, most)
        for t in self.times:
            before = level[t - 1 if spec.seasonal else self.moved(t, -1)] * (1 - spec.self_discharge_per_hour)
            kept = inflow[t] - spill[t]
            p.equal(level[t], before + into * charge[t] - discharge[t] * (1 / out_of) + kept)
            p.at_least(full, level[t])
            p.at_least(level[t], spec.min_level_fraction * full)
            p.at_least(power, turned[t])
            p.at_least(turned[t], discharge[t])
            p.at_least(spec.charge_ratio * (power - turned[t]), charge[t])
            up = [turned[t] - discharge[t] + charge[t]]
            down = [spec.charge_ratio * (power - turned[t]) + discharge[t] - charge[t]]
            if self.system.constraints.energy_backed_reserve:
                up.append(charge[t] + out_of * (level[t] - into * charge[t] - spec.min_level_fraction * full))
                down.append(
                    discharge[t] + (full - level[t] - discharge[t] * (1 / out_of) + kept) * (1 / into)
                )
            self.up[t].append(self._least_of(up))
            self.down[t].append(self._least_of(down))
        net = [discharge[t] - charge[t] for t in self.times]
        self.inject(self.system.zone_of(spec), net)
        self.output[name] = self.yearly(net)
        self.costs += [
            self.yearly(discharge, spec.variable_om_per_mwh),
            self.yearly(charge, spec.charge_cost_per_mwh),
        ]
        self.parts["stores"][name] = (charge, discharge, level, spill, turned)

    def _least_of(self, terms):
        if len(terms) == 1:
            return terms[0]
        least = self.p.variable(-math.inf)
        for term in terms:
            self.p.at_least(term, least)
        return least

    def _line(self, name, spec):
        forward, backward = self.parts["lines"][name] = self.hourly(), self.hourly()
        for t in self.times:
            self.p.at_least(self.build.mw[name], forward[t] + backward[t])
        if spec.loss_fraction:
            self._one_way(forward, backward, self.build.most_mw[name], self.build.most_mw[name])
        for flow, source, target in (
            (forward, spec.from_zone, spec.to_zone),
            (backward, spec.to_zone, spec.from_zone),
        ):
            self.inject(source, flow, -1 - spec.loss_fraction / 2)
            self.inject(target, flow, 1 - spec.loss_fraction / 2)
            self.costs.append(self.yearly(flow, spec.variable_om_per_mwh))

    def _market(self, name, spec):
        bought, sold = self.parts["markets"][name] = self.hourly(spec.import_mw), self.hourly(spec.export_mw)
        net = [bought[t] - sold[t] for t in self.times]
        self.inject(self.system.zone_of(spec), net)
        self.costs.append(self.yearly(net, spec.price_per_mwh))
        self.co2[name] = self.yearly(bought, spec.co2_t_per_mwh)

    def _demand(self):
        p, system, self.dropped = self.p, self.system, {}
        for zone, demand in self.demand.items():
            load = [max(mw, 0) for mw in demand]
            cuts = [self.parts["unserved"].setdefault(zone, self.hourly())]
            self.costs.append(self.yearly(cuts[0], system.lost_load_per_mwh))
            for name, step in system.interruptible.items():
                cuts.append(self.hourly([step.max_fraction * mw for mw in load]))
                self.parts["interrupted"][name, zone] = cuts[-1]
                self.costs.append(self.yearly(cuts[-1], step.price_per_mwh))
            dropped = self.dropped[zone] = [p.total(cut[t] for cut in cuts) for t in self.times]
            self.inject(zone, dropped)
            room = [load[t] - dropped[t] for t in self.times]
            if system.dsm and system.zone_of(system.dsm) == zone:
                room = self._shifting(zone, room)
            for left in room:
                p.at_least(left, 0)

    def _shifting(self, zone, room):
        p, power, delay = self.p, self.system.dsm.capacity_mw, self.system.dsm.max_delay_hours
        withheld, returned, debt = self.parts["dsm"] = self.hourly(power), self.hourly(power), self.hourly()
        net = [withheld[t] - returned[t] for t in self.times]
        self.inject(zone, net)
        for t in self.times:
            p.equal(debt[t], debt[self.moved(t, -1)] + net[t])
            p.at_least(p.total(returned[self.moved(t, ahead + 1)] for ahead in range(delay)), debt[t])
            self.up[t].append(self._least_of([power - net[t], room[t] - net[t]]))
            self.down[t].append(power + net[t])
        return [room[t] - withheld[t] for t in self.times]

    def _reserves(self):
        p, system, rules, on = self.p, self.system, self.system.reserves, self.system.constraints
        primary = rules.primary if on.primary_reserve else 0
        if primary == "largest_candidate":
            primary = max((s.unit_mw for n, s in system.thermal.items() if self.build.most_mw[n]), default=0)
        elif primary == "largest_built":
            primary = p.variable()
            for name, spec in system.thermal.items():
                is_built = p.variable(0, 1, whole=True)
                p.at_least(self.build.most_mw[name] * is_built, self.build.mw[name])
                p.at_least(primary, spec.unit_mw * is_built)
        self.roots = []
        up = self._secondary(rules.secondary_up) if on.secondary_up_reserve else self.given(0)
        down = self._secondary(rules.secondary_down) if on.secondary_down_reserve else self.given(0)
        standby = on.tertiary_reserve * p.total(
            getattr(rules.tertiary, site.kind) * self.build.mw[name]
            for name, site in system.renewables.items()
        )
        self.reserve_rows = [
            [p.at_least(p.total(held[t]), need[t]) for t in self.times]
            for held, need in (
                (self.up, [primary + mw for mw in up]),
                (self.down, down),
                (self.standby, [standby] * len(self.hours)),
            )
        ]

    def _secondary(self, shares):
        """Each need is at least the length of a vector, which tangents approach from below."""
        if not shares.k * (shares.demand + shares.wind + shares.solar):
            return self.given(0)
        needs, sites = self.hourly(), self.system.renewables
        factors = {name: self.given(site.series) for name, site in sites.items()}
        for t, need in enumerate(needs):
            vector = [shares.demand * sum(mw[t] for mw in self.demand.values())] + [
                getattr(shares, kind)
                * self.p.total(factors[n][t] * self.build.mw[n] for n in sites if sites[n].kind == kind)
                for kind in ("wind", "solar")
            ]
            self.roots.append((need, [shares.k * part for part in vector]))
            least_mw = {n: site.existing_mw + site.new_mw.min for n, site in sites.items()}
            guess = [vector[0]] + [
                getattr(shares, kind)
                * sum(factors[n][t] * least_mw[n] for n in sites if sites[n].kind == kind)
                for kind in ("wind", "solar")
            ]
            self._tangent(*self.roots[-1], np.array(guess))
        return needs

    def _tangent(self, need, vector, point):
        if point.any():
            slopes = (point / np.linalg.norm(point)).tolist()
            self.p.at_least(need, self.p.total(s * part for s, part in zip(slopes, vector, strict=True)))

    def add_tangents(self):
        short = [
            (need, vector, point)
            for need, vector in self.roots
            if np.linalg.norm(point := self.p.value(vector)) > self.p.value(need) + 1e-6
        ]
        for root in short:
            self._tangent(*root)
        return len(short)

    def _policy(self, policy):
        """Its rows, each with the sign that makes its dual a payment."""
        p, system = self.p, self.system
        named, zones = system.covered(policy), system.zones_of(policy)
        demand_mwh = sum(np.dot(self.weight, self.demand[zone]) for zone in zones).item()
        pumps = [n for n, s in system.storage.items() if s.charge_ratio and system.zone_of(s) in zones]
        store_losses = -1 * p.total(self.output[name] for name in pumps)
        if policy.kind == "carbon_cap":
            limit = policy.max_t
            if limit is None:
                dropped = p.total(self.yearly(self.dropped[zone]) for zone in zones)
                limit = policy.max_t_per_mwh * (demand_mwh - dropped + store_losses)
            return [(p.at_least(limit, p.total(self.co2.get(name, 0) for name in named)), 1)]
        if policy.kind == "energy_share":
            losses = store_losses + p.total(
                self.yearly(flow, line.loss_fraction / 2)
                for name, line in system.lines.items()
                for flow in self.parts["lines"][name]
                for end in (line.from_zone, line.to_zone)
                if end in zones
            )
            needed = policy.min_fraction * demand_mwh + policy.covered_loss_fraction * losses
            return [(p.at_least(p.total(self.output[name] for name in named), needed), 1)]
        if policy.kind == "capacity":
            total = p.total(self.build.mw[name] for name in named)
            rows = [(p.at_least(total, policy.min_mw), 1)] if policy.min_mw else []
            return rows + ([] if policy.max_mw is None else [(p.at_least(policy.max_mw, total), -1)])
        credits = {n: system.technologies[n].capacity_credit for n in named}
        firm = p.total(
            (n in system.thermal if c is None else c) * 1.0 * self.build.mw[n] for n, c in credits.items()
        )
        peak_mw = float(sum(self.series_demand[zone] for zone in zones).max())
        return [(p.at_least(firm, (1 + policy.fraction) * peak_mw), 1)]
