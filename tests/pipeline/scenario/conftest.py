import pytest

from pipeline.errors import InputError
from pipeline.scenario import load_scenarios

BASE = """\
series:
  demand: {file: hourly.csv, column: load}
  wind: {file: hourly.csv, column: wind}
voll_per_mwh: 1000
carbon: {price_per_t: 10}
thermal:
  coal:
    unit_mw: 100
    existing_units: 2
    fuel_cost_per_mwh: 20
    ramp_fraction_per_hour: 0.3
renewables:
  wind: {kind: wind, series: wind, existing_mw: 50}
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files under a working folder that holds `base.yaml`, and returns their relative paths."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    write_file("base.yaml", BASE)
    return write_file


@pytest.fixture
def load(write):
    """Loads `child.yaml`, which extends the base and holds `text` from its second line."""
    return lambda text="", *overrides: load_scenarios(
        write("child.yaml", f"extends: base.yaml\n{text}"), overrides
    )


@pytest.fixture
def refusal(load):
    def message(text="", *overrides):
        with pytest.raises(InputError) as raised:
            load(text, *overrides)
        return str(raised.value)

    return message
