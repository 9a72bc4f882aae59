"""--set and --sweep"""

import csv
import json
import math
from pathlib import Path

import pytest
from support import document, is_consistent, run


def test_set_is_the_same_as_editing_the_file():
    text = Path("corrosion.toml").read_text()
    for old, new in [
        ("threshold = 0.2", "threshold = 0.25"),
        ("131400", "1e5"),
        ("17520\n", "9\n"),
    ]:
        assert old in text
        text = text.replace(old, new, 1)
    text = text.replace('clock = "per-stay"', 'clock = "since-manufacture"')
    Path("edited.toml").write_text(text + "horizon = 2e6\n")
    edited = document("simulate edited.toml --paths 1e4")
    overridden = document(
        "simulate --set model.threshold=.25 corrosion.toml --paths 1e4 --set output.horizon=2e6"
        " --set model.clock=since-manufacture --set model.environment.sea.mean_stay=1e5"
        " --set model.environment[0].mean_stay=9"
    )
    assert overridden["study"] == edited["study"]
    assert overridden["results"][0]["mean_exit_time"] == edited["results"][0]["mean_exit_time"]


def test_text_needs_no_quotes():
    found = document("simulate corrosion.toml --paths 9 --set model.environment.sea.name=2024")
    assert found["study"]["model"]["environment"][1]["name"] == "2024"


def test_a_replaced_variable_keeps_its_row_of_the_matrix():
    Path("three.toml").write_text("""format = 1
        [model]
        kind = "limit-state"
        g = "z - a"
        correlation = [[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]]
        variables.m = { law = "normal", mean = 0, sd = 1 }
        variables.z = { law = "normal", mean = 5, sd = 1 }
        variables.a = { law = "normal", mean = 2, sd = 1 }""")
    found = document(
        "solve three.toml --method form --set", "model.variables.z={law='normal',mean=6,sd=1}"
    )
    assert found["results"][0]["failure_probability"][0]["beta"] == pytest.approx(4)
    assert found["study"]["model"]["correlation"]["variables"] == ["m", "z", "a"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--set model.treshold=1", '--set model.treshold: unknown key. Did you mean "threshold"'),
        ("--set model.threshold=0,25", "--set model.threshold: expected a number"),
        ("--set model.threshold", "a value is missing"),
        ("--set model..threshold=1", "not a key"),
        ("--set model.threshold.x=1", "holds one value"),
        ("--set model.environment.see.rate=1", 'Did you mean "sea"'),
        ("--set model.environment[3].rate=1", "it has 3, counted from 0"),
        ("--set output.times=[1,", "not valid TOML"),
        ("--sweep model.threshold=0.1,-1 --paths 1e14", "--sweep model.threshold: -1 is negative"),
        ("--sweep model.threshold=0.1,,0.2", "a value is missing"),
        ("--sweep model.threshold=1,2 --sweep model.clock=a,b", "--sweep"),
        ("--sweep model.threshold=1,2 --checkpoint a", "excludes"),
    ],
)
def test_mistakes_are_named_before_any_work(words, message):
    assert message in run("simulate corrosion.toml " + words, status=2).stderr


def test_a_sweep_shares_its_draws_and_pairs_its_errors():
    paths = 200_000
    swept = document(f"simulate decay.toml --paths {paths} --sweep model.parameters.rate=1e-4,8e-5")
    first, second = swept["results"]
    assert swept["sweep"] == {"key": "model.parameters.rate", "values": [1e-4, 8e-5]}
    assert second["sweep_value"] == 8e-5
    # Each life is a quarter longer, so the change is exponential too.
    means = [one["mean_exit_time"]["value"] for one in (first, second)]
    assert means[1] / means[0] == pytest.approx(1.25, rel=1e-5)
    change = second["change_in_mean"]
    assert is_consistent(change["value"], change["error"], 2500)
    truth = 2500 / math.sqrt(paths)
    assert is_consistent(change["error"], truth * math.sqrt(2 / 65536), truth)


def test_values_may_hold_commas_and_stay_text_in_a_table():
    line = "simulate decay.toml --paths 100 --set output.times=[1] --csv a.csv --sweep"
    run(line, "model.jump.shock.rate=max(1, 2), -(-1)")
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [row["sweep_value"] for row in rows] == ["max(1, 2)", "'-(-1)"]


def test_runs_without_times_get_the_same_ones():
    Path("bare.toml").write_text(Path("decay.toml").read_text().replace("output.times", "#"))
    results = document("simulate bare.toml --paths 100 --sweep model.parameters.rate=1,9")[
        "results"
    ]
    first, second = ([point["time"] for point in one["failure_probability"]] for one in results)
    assert first == second and first[0] < 0.1 < 1 < first[-1]


def test_a_value_that_fails_loses_no_other():
    line = "simulate decay.toml --paths 100 --json --sweep model.jump.shock.rate=1,y-1,2"
    done = run(line, status=1)
    assert json.loads(done.stdout)["sweep"]["values"] == [1, 2]
    assert "model.jump.shock.rate=y-1: " in done.stderr


def test_the_worst_verdict_is_the_sweeps():
    run("solve corrosion.toml --method pde --tolerance 1e-3 --csv mine.csv")
    line = "compare corrosion.toml --paths 1e5 --points 20 --tolerance 1e-3 --against mine.csv"
    done = run(line + " --sweep model.threshold=0.2,0.25", status=3)
    assert "The methods agree at 1 of 2 values" in done.stdout
    assert "At 0.25:" in done.stdout


def test_a_discount_lowers_what_maintenance_earns():
    line = "maintain maintenance.toml --points 20 --paths 1e4"
    results = document(line + " --sweep maintenance.discount_rate=0,5e-6")["results"]
    assert results[1]["policy_value"]["value"] < 1 < 3 < results[0]["policy_value"]["value"]
