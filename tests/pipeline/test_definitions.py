import dagster as dg

from pipeline.definitions import defs


def test_the_graph_loads_and_data_moves_one_way():
    definitions = defs()
    dg.Definitions.validate_loadable(definitions)
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    chain = ["scenario", "hourly_series", "net_load", "sample_weeks", "plan", "prices", "full_year"]

    for upstream, downstream in zip(chain, [*chain[1:], "refined_plan"], strict=True):
        assert dg.AssetKey(upstream) in {dep.asset_key for dep in specs[downstream].deps}
    assert [dep.asset_key for dep in specs["report"].deps] == [dg.AssetKey("tables")]
    assert all(spec.code_version and spec.description for spec in specs.values())
    assert {spec.partitions_def.name for spec in specs.values()} == {"scenario"}


def test_the_environment_sets_the_schedule_and_the_cluster(monkeypatch):
    monkeypatch.setenv("IMRES_CRON", "30 6 * * 1")
    monkeypatch.setenv("IMRES_TIMEZONE", "Europe/Madrid")
    monkeypatch.setenv("IMRES_CLUSTER", "tcp://127.0.0.1:8786")
    definitions = defs()
    (schedule,) = definitions.schedules
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 6 * * 1", "Europe/Madrid")
    assert definitions.resources["project"].cluster == "tcp://127.0.0.1:8786"
