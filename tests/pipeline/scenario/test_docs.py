"""docs/scenarios.md against the schema."""

import re
from pathlib import Path

from pydantic import BaseModel

from imres_model.system import Range, Technology
from pipeline.scenario import limits, load_scenarios
from pipeline.scenario.keys import FILE_KEYS, all_keys, outline_at

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "scenarios.md").read_text(encoding="utf-8")
PARENTS = {
    "Top level": [""],
    "Every technology": ["thermal.NAME.", "renewables.NAME.", "storage.NAME."],
    "Amounts to build": ["thermal.NAME.new_units.", "renewables.NAME.new_mw.", "storage.NAME.new_mw."],
    "Thermal plants": ["thermal.NAME."],
    "Wind and solar": ["renewables.NAME."],
    "Storage and hydro": ["storage.NAME."],
    "Demand-side management": [""],
    "Reserves": ["reserves."],
    "Constraints": ["constraints."],
    "Weeks": ["weeks."],
    "Solver": ["solver."],
    "The whole year": ["full_year."],
}


def documented_defaults():
    defaults = {}
    for section in PAGE.partition("## Keys")[2].partition("\n## ")[0].split("\n### ")[1:]:
        for key, default in re.findall(r"^\| `(.+?)` \|.*?\| (.+?) \| .+ \|$", section, re.MULTILINE):
            for parent in PARENTS[section.partition("\n")[0]]:
                defaults[parent + key] = default.strip("`")
    return defaults


def test_every_key_is_documented_and_every_documented_key_exists():
    keys = {".".join(key): key for key in all_keys()}
    leaves = {dotted for dotted, key in keys.items() if not outline_at(key) and key[0] != "series"}
    assert len(leaves) > 80
    assert leaves - set(documented_defaults()) == set()
    assert set(documented_defaults()) - set(keys) == set(FILE_KEYS)


def test_documented_defaults_are_the_real_ones(load):
    (scenario,) = load(
        "carbon: null\nvoll_per_mwh: {peaker: coal}\n"
        "storage: {store: {duration_hours: 1}}\ndsm: {capacity_mw: 1, max_delay_hours: 1}"
    )
    names = {"thermal": "coal", "renewables": "wind", "storage": "store"}
    words = {"true": True, "false": False, "none": None, "by method": None, "empty": ""}
    for dotted, written in documented_defaults().items():
        *path, name = dotted.split(".")
        if dotted in FILE_KEYS:
            continue
        section = scenario
        for part in path:
            section = section[names[path[0]]] if part == "NAME" else getattr(section, part)
        field = type(section).model_fields[name]
        assert field.is_required() == (written == "required"), dotted
        if written == "required":
            continue
        default = field.default
        if isinstance(default, BaseModel):
            default = default.max if isinstance(default, Range) else default.up
        elif isinstance(section, Technology) and name.endswith(("cost_per_kw_year", "cost_per_mwh")):
            default = default or 0  # None only marks that the other form may be used.
        expected = float(written) if written[0].isdigit() else words.get(written, written)
        assert (None if default == () else default) == expected, dotted


def test_the_examples_load_and_the_sweep_has_the_names_shown(write):
    loaded = {}
    for text, name in re.findall(r"```yaml\n(# (\S+)\n.*?)```", PAGE, re.DOTALL):
        loaded[name] = load_scenarios(write(name, text))
    assert len(loaded) == PAGE.count("```yaml")
    shown = PAGE.partition("```text\n")[2].partition("```")[0].split()
    assert [scenario.name for scenario in loaded["study.yaml"]] == shown


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(r"\| ([\d,]+) \|$", PAGE.partition("## Limits")[2], re.MULTILINE)
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.startswith("MAX_")]
