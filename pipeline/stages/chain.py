"""The stages of one run of one scenario, each computed on first use and only if it is stale.

A stage asks for the stages before it, so any subset of the assets gives a consistent result.
"""

import contextlib
import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

import imres_model
from imres_model import Alternatives, PathwayPlan, PathwayStandard
from imres_model.progress import ProgressCallback
from pipeline.errors import InputError
from pipeline.home import Home
from pipeline.ingest import Check, HourlyData, check_series, ingest
from pipeline.scenario import Scenario
from pipeline.stages import rounds, versions
from pipeline.stages.assessment import PlanStages, adequacy_of, plan_content
from pipeline.stages.combinations import refuse_unworkable
from pipeline.stages.parts import Part
from pipeline.stages.rounds import Planned, PlannedPathway
from pipeline.stages.sources import Files, find_files, refuse_if_being_written
from pipeline.stages.workbench import ExecutorSource, Staged, Workbench
from pipeline.warehouse.publishing import utc_now
from week_selection import Selection, SelectionError, select_weeks


class Stages(PlanStages):
    def __init__(
        self,
        home: Home,
        load_scenario: Callable[[], Scenario],
        *,
        executor: ExecutorSource = contextlib.nullcontext,
        progress: ProgressCallback = lambda _: None,
        force: bool = False,
        use_cache: bool = True,
    ) -> None:
        """`force` computes every stage afresh; without `use_cache` nothing is kept for later runs either."""
        self.home = home
        self.bench = Workbench(home.cache if use_cache else None, executor, progress, force)
        self.started_at = utc_now()
        # Set once results.duckdb holds this run, or an earlier one with the same fingerprint
        self.run_id: str | None = None
        self.was_up_to_date = False
        self._load_scenario = load_scenario

    @cached_property
    def scenario(self) -> Scenario:
        scenario = self._load_scenario()
        refuse_unworkable(scenario)
        return scenario

    @cached_property
    def files(self) -> Files:
        return find_files(self.scenario, self.home)

    @cached_property
    def fingerprint(self) -> str:
        return versions.fingerprint(self.scenario, self.files)

    def announce(self, stage: str) -> None:
        self.bench.announce(stage)

    @cached_property
    def hourly_series(self) -> Staged[HourlyData]:
        roles = self.scenario.series_roles
        files = {name: self.files[name] for name in self.scenario.series}

        def read() -> HourlyData:
            self.announce("reading the series")
            refuse_if_being_written(file for own in self.files.values() for file in own)
            return ingest(self.scenario.series, roles, files)

        sources = {
            n: s.without_credentials().model_dump(mode="json") for n, s in self.scenario.series.items()
        }
        inputs = (sources, roles, versions.file_versions(files))
        return self._stage("hourly_series", inputs, read, lambda data: data.frame)

    @cached_property
    def series_checks(self) -> list[Check]:
        may_be_negative = [name for name, source in self.scenario.series.items() if source.allow_negative]
        return check_series(self.hourly_series.value.frame, self.scenario.series_roles, may_be_negative)

    @property
    def series(self) -> pd.DataFrame:
        """The hourly series, provided that they pass every blocking check."""
        for check in self.series_checks:
            if check.blocking and not check.passed:
                raise InputError(f"{self.file}: {check.message}")
        return self.hourly_series.value.frame

    @cached_property
    def _years(self) -> dict[int, Scenario]:
        return self.scenario.target_years()

    @cached_property
    def net_load(self) -> Staged[np.ndarray]:
        """For a pathway, the first target year's."""
        return self._net_load(next(iter(self._years.values()), self.scenario))

    @cached_property
    def sample_weeks(self) -> Staged[Selection]:
        """For a pathway, the first target year's."""
        return self._sample_weeks(next(iter(self._years.values()), self.scenario), self.net_load)

    @cached_property
    def weeks_by_year(self) -> dict[int, Staged[Selection]]:
        """Where each target year's rounds of selection start. Empty without a pathway."""
        return {
            year: self._sample_weeks(own, self._net_load(own)) if position else self.sample_weeks
            for position, (year, own) in enumerate(self._years.items())
        }

    def _net_load(self, scenario: Scenario) -> Staged[np.ndarray]:
        system, series = scenario.system(), self.series
        sites = [(site.series, site.existing_mw, site.new_mw.min) for site in system.renewables.values()]
        inputs = (self.hourly_series.data_version, sites, system.demand_series, system.demand_factor)
        return self._stage("net_load", inputs, lambda: imres_model.net_load_mw(system, series), lambda mw: mw)

    def _sample_weeks(self, scenario: Scenario, net_load: Staged[np.ndarray]) -> Staged[Selection]:
        settings = rounds.selection_settings(scenario, self.plans_on_all(scenario))

        def select() -> Selection:
            self.announce("selecting weeks")
            try:
                return select_weeks(net_load.value, settings)
            except SelectionError as error:
                key = "weeks." if re.match(r"\w+: ", str(error)) else "series: "
                raise InputError(f"{self.file}: {key}{error}") from None

        inputs = (net_load.data_version, repr(settings))
        return self._stage("sample_weeks", inputs, select, lambda chosen: (chosen.weeks, chosen.weights))

    def plans_on_all(self, scenario: Scenario) -> bool:
        """A seasonal store needs every hour, and so does a pathway that is to suit the whole series."""
        return scenario.is_seasonal or (bool(self._years) and self.scenario.full_year.mode == "refine")

    def _start(self, scenario: Scenario, first: Staged[Selection]) -> rounds.Start:
        return rounds.Start(scenario, self.series, first.value, self.plans_on_all(scenario))

    @cached_property
    def plan(self) -> Staged[Planned]:
        """The plan of a scenario without a pathway."""
        scenario, first = self.scenario, self.sample_weeks
        start = self._start(scenario, first)
        settings = [
            part.model_dump(mode="json") for part in (scenario.system(), scenario.weeks, scenario.solver)
        ]
        return self._stage(
            "plan",
            (self.hourly_series.data_version, first.data_version, settings),
            lambda: self.bench.solve("planning", rounds.plan_in_rounds, start),
            lambda planned: plan_content(planned.plan),
        )

    @cached_property
    def pathway(self) -> Staged[PlannedPathway] | None:
        if not self._years:
            return None
        pathway, solver = self.scenario.model_pathway(), self.scenario.solver
        starts = {year: self._start(own, self.weeks_by_year[year]) for year, own in self._years.items()}
        weeks = [
            (self.weeks_by_year[year].data_version, start.scenario.weeks.model_dump(), start.is_whole)
            for year, start in starts.items()
        ]
        return self._stage(
            "plan",
            (self.hourly_series.data_version, pathway.model_dump(mode="json"), weeks, solver.model_dump()),
            lambda: self.bench.solve(
                "planning the pathway", rounds.pathway_in_rounds, pathway, starts, solver
            ),
            lambda found: [plan_content(planned.plan) for planned in found.years.values()],
        )

    @cached_property
    def pathway_standard(self) -> Staged[PathwayStandard] | None:
        """A standard binds the years together, so it is met before any year is priced or checked."""
        settings = adequacy_of(self.scenario)
        if self.pathway is None or settings.mode == "skip" or not settings.has_standard:
            return None
        arguments = self.scenario.model_pathway(), self.pathway.value.found, settings
        return self._stage(
            "adequacy",
            (self.pathway.key, self.pathway.data_version, settings.model_dump()),
            lambda: self.bench.solve(
                "building to the standard", imres_model.build_pathway_to_standard, *arguments
            ),
            lambda met: [plan_content(plan) for plan in met.built.plans.values()],
        )

    @property
    def published_pathway(self) -> PathwayPlan | None:
        if self.pathway_standard:
            return self.pathway_standard.value.built
        return self.pathway.value.found if self.pathway else None

    @cached_property
    def alternatives(self) -> Staged[Alternatives] | None:
        if (settings := self.scenario.alternatives) is None:
            return None
        source, best = self.best_on_sample
        return self._stage(
            "alternatives",
            (source.key, source.data_version, settings.model_dump(mode="json")),
            lambda: self.bench.solve("finding alternatives", imres_model.find_alternatives, best, settings),
            lambda found: found.ranges,
        )

    @cached_property
    def best_on_sample(self) -> tuple[Staged[object], imres_model.Plan]:
        """With the stage that made it. A refined build is the best only over the whole series."""
        plan, settings = self.plan, adequacy_of(self.scenario)
        if not (settings.has_standard and self.adequacy):
            return plan, plan.value.plan
        if not self.refined_plan:
            return self.adequacy, self.published.plan
        bench, first = self.bench.for_part("alternatives"), plan.value.plan
        met = bench.stage(
            "adequacy",
            (plan.key, plan.data_version, settings.model_dump()),
            lambda: bench.solve("building to the standard", imres_model.build_to_standard, first, settings),
            lambda found: plan_content(found.built),
        )
        return met, met.value.built

    @cached_property
    def target_years(self) -> dict[int, Part]:
        if self.pathway is None or (found := self.published_pathway) is None:
            return {}
        met = self.pathway_standard
        return {
            year: Part(
                self.bench,
                self._years[year],
                str(year),
                planned.with_plan(found.plans[year]) if met else planned,
                met or self.pathway,
                met.value.adequacy[year] if met else None,
            )
            for year, planned in self.pathway.value.years.items()
        }

    @cached_property
    def alternative_plans(self) -> dict[tuple[str, str], Part]:
        """By group and direction."""
        if self.alternatives is None:
            return {}
        return {
            (group, direction): Part(
                self.bench,
                self.scenario,
                f"{direction}/{group}",
                self.plan.value.with_plan(plan),
                self.alternatives,
            )
            for (group, direction), plan in self.alternatives.value.plans.items()
        }

    @property
    def plans(self) -> dict[str, PlanStages]:
        """What the assets after `plan` work on: each target year by name, or else this scenario as ""."""
        return {part.label: part for part in self.target_years.values()} or {"": self}
