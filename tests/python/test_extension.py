"""The program, with the toy model and the toy method of tests/extension linked in."""

import math
from pathlib import Path

import pytest
from support import document, is_consistent, run


@pytest.fixture(autouse=True)
def fuse():
    Path("fuse.toml").write_text('format = 1\nmodel = { kind = "fuse", rate = 0.25 }\n')


def test_the_model_is_read_echoed_simulated_and_swept():
    answer = document("simulate fuse.toml --paths 1e5 --sweep model.rate=0.25,0.5")
    assert answer["study"]["model"] == {"kind": "fuse", "rate": 0.25}
    for result, mean in zip(answer["results"], (4, 2), strict=True):
        assert is_consistent(**result["mean_exit_time"], truth=mean)
    assert 'Did you mean "rate"' in run("simulate fuse.toml --set model.rat=1", status=2).stderr


def test_its_checkpoint_knows_its_fields():
    run("simulate fuse.toml --paths 1000 --checkpoint run")
    run("simulate fuse.toml --paths 2000 --checkpoint run")
    other = run("simulate fuse.toml --paths 3000 --checkpoint run --set model.rate=1", status=2)
    assert "of another study" in other.stderr


def test_the_samplers_take_it():
    rare = "simulate fuse.toml --method importance --set output.times=[4e-7] --target-error 0.05"
    point = document(rare)["results"][0]["failure_probability"][0]
    assert is_consistent(point["value"], point["error"], -math.expm1(-1e-7))


@pytest.mark.parametrize(
    "line",
    [
        "solve --method pde",
        "solve --method quantization",
        "solve --method form",
        "simulate --trajectories paths.csv",
        "maintain --set maintenance.reward=[[0,0],[1,1]]",
    ],
)
def test_what_needs_a_view_that_it_lacks_refuses_it(line):
    assert run(line + " fuse.toml", status=2).stderr.startswith("error:")


def test_the_method_is_offered_run_and_kept_from_other_models_and_options():
    assert "|exact" in run("solve --help").stdout
    (result,) = document("solve fuse.toml --method exact")["results"]
    assert (result["method"], result["mean_exit_time"]["value"]) == ("exact", 4)
    assert "no closed form" in run("solve corrosion.toml --method exact", status=2).stderr
    assert "--points applies" in run("solve fuse.toml --method exact --points 9", status=2).stderr


def test_compare_runs_it_where_it_applies_and_the_writers_show_it():
    answer = document("compare fuse.toml --paths 1e5 --csv curve.csv --report page.html")
    assert [result["method"] for result in answer["results"]] == ["monte-carlo", "exact"]
    assert answer["verdict"] == "agree"
    assert ",exact," in Path("curve.csv").read_text()
    assert "in closed form" in Path("page.html").read_text()
    others = document("compare poisson.toml --paths 1e4 --points 8")["results"]
    assert [result["method"] for result in others] == ["monte-carlo", "quantization", "pde"]
