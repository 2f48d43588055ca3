import codecs
from pathlib import Path

import pytest
import yaml

from pipeline.errors import InputError
from pipeline.scenario import load_scenarios, yaml_reading


@pytest.fixture(autouse=True, params=["SafeLoader", "CSafeLoader"])
def either_parser(request, monkeypatch):
    if not hasattr(yaml, request.param):
        pytest.skip("this PyYAML was built without libyaml")
    monkeypatch.setattr(yaml_reading, "_LOADER", getattr(yaml, request.param))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_encodings_and_line_endings(write, encoding, mark, newline):
    text = Path("base.yaml").read_text() + "description: Øresund, 5 €\n"
    (plain,) = load_scenarios(write("saved.yaml", text))
    assert plain.description == "Øresund, 5 €"
    assert load_scenarios(write("saved.yaml", (mark + text).replace("\n", newline).encode(encoding))) == [
        plain
    ]


def test_a_legacy_code_page_is_harmless_in_a_comment_and_refused_elsewhere(write):
    assert (
        load_scenarios(write("a.yaml", "# 5 €\nextends: base.yaml".encode("cp1252")))[0].voll_per_mwh == 1000
    )
    with pytest.raises(InputError, match=r"line 2: description: .*save the file as UTF-8"):
        load_scenarios(write("a.yaml", "extends: base.yaml\ndescription: Øre".encode("cp1252")))


def test_a_binary_file_is_refused(write):
    with pytest.raises(InputError, match="control characters"):
        load_scenarios(write("a.xlsx", b"PK\x03\x04" + codecs.BOM_UTF16 + bytes(range(256))))


@pytest.mark.parametrize(
    ("written", "value"),
    [("1e6", 1e6), ("1E+6", 1e6), ("2.5e-1", 0.25), (".5", 0.5), ("5.", 5), ("1_000", 1000), ("010", 10)],
)
def test_numbers(load, written, value):
    assert load(f"carbon: {{cap_t: {written}}}")[0].carbon.cap_t == value


def test_an_exponent_is_a_number_where_a_word_or_a_count_may_stand(load):
    (scenario,) = load("voll_per_mwh: 1e4\nreserves: {primary: 4e2}\nthermal: {coal: {new_units: 1e1}}")
    assert (scenario.voll_per_mwh, scenario.reserves.primary) == (10_000, 400)
    assert scenario.thermal["coal"].new_units.max == 10


@pytest.mark.parametrize("column", ["NO", "on", "12:30", "007", "2024", "2024-01-01"])
def test_names_stay_text(load, column):
    (scenario,) = load(f"series:\n  demand:\n    column: {column}\nthermal:\n  {column}:\n    unit_mw: 1")
    assert scenario.series["demand"].column == column
    assert column in scenario.thermal


def test_switches_take_yes_and_no(load):
    (scenario,) = load("constraints: {ramps: off, min_times: No, energy_backed_reserve: yes}")
    switches = scenario.constraints
    assert (switches.ramps, switches.min_times, switches.energy_backed_reserve) == (False, False, True)


def test_anchors_and_merge_keys(load):
    (scenario,) = load(
        "thermal:\n  a: &gas {unit_mw: 5, existing_units: 1}\n  b: {unit_mw: 7, <<: *gas}\n  c: *gas"
    )
    sizes = {name: (one.unit_mw, one.existing_units) for name, one in scenario.thermal.items()}
    assert sizes == {"coal": (100, 2), "a": (5, 1), "b": (7, 1), "c": (5, 1)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dsm:\nsolver: {}\ndsm:", "line 4: dsm: this key is given twice, first on line 2"),
        ("carbon: {cap_t: 1, cap_t: 2}", "carbon.cap_t: this key is given twice"),
        ("carbon: {cap_t: 1,500}", "a comma ends a value"),
        ("carbon: {cap_t:5}", "expected `key: value`"),
        ("sweep: {carbon.cap_t: [1,000, 2,000]}", "a comma ends a value"),
        ("carbon:\n\tcap_t: 1", "indent with spaces"),
        ('series: {demand: {file: "C:\\data\\x.csv"}}', "single quotes"),
        ("description: a: b", "quote text that holds a colon"),
        ("carbon: {cap_t: 1\n\nsolver: {}", "starts on line 2"),
        ("description: !!python/name:print", "not a YAML tag"),
        ("carbon: &loop {cap_t: *loop}", "no finished anchor"),
        ("---\nvoll_per_mwh: 1", "`---` starts another"),
        ("thermal:\n  coal:\n    fuel_cost_per_mwh:", "thermal.coal.fuel_cost_per_mwh: this has no value"),
        ("carbon:\u00a0\n  cap_t: 1\n  price_per_t: 2", "no-break spaces"),
        ("```", "remove the lines of backticks"),
        ("[a]: 1", "expected a plain key"),
        ("carbon: {<<: 5}", "expected an alias of a mapping"),
    ],
)
def test_refusals(refusal, text, message):
    found = refusal(text)
    assert found.startswith("child.yaml, line ")
    assert message in found
