"""The methods on populations as a user runs them: checkpoints, interruption, auto and compare."""

import json
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import PROGRAM, document, is_consistent, run

UNITS = """format = 1
output = { times = [8760], horizon = 8760 }
[model]
kind = "pdmp"
failure = "sum(unit.down) >= 4"
[model.components.unit]
count = 4
state.down = 0
jump = [{ rate = "1e-4 * (not down)", set.down = 1 }, { rate = "0.1 * down", set.down = 0 }]
"""
ALL_DOWN = 3.48156e-9


@pytest.fixture(autouse=True)
def _units():
    Path("units.toml").write_text(UNITS)


def result(line, *more, **options):
    return document(line, *more, **options)["results"][0]


@pytest.mark.parametrize(
    "line",
    [
        "simulate units.toml --method splitting --target-error 0.0005",
        "simulate corrosion.toml --method array-rqmc --paths 4e7",
    ],
)
def test_an_interrupted_run_gives_its_part_and_resumes_to_the_same_digits(line):
    words = [PROGRAM, *line.split(), "--json", "--checkpoint", "saved", "--threads", "1"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        saved = Path("saved")
        while process.poll() is None and not (saved.exists() and saved.stat().st_size > 300):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        stopped = json.loads(process.communicate()[0])["results"][0]
    assert (process.returncode, stopped["partial"]) == (130, True)
    resumed = result(line, "--checkpoint", "saved")
    assert resumed["sizes"]["resumed_paths"] == stopped["paths"] < resumed["paths"]
    assert resumed["failure_probability"] == result(line)["failure_probability"]


def test_a_checkpoint_of_another_run_is_refused_and_kept():
    line = "simulate units.toml --paths 5000 --checkpoint saved --method"
    run(line, "splitting")
    kept = Path("saved").read_bytes()
    for more, message in [
        ("importance", "--seed 1 --method splitting"),
        ("splitting --seed 2", "--seed 1 --method splitting"),
        ("splitting --set model.components.unit.count=5", "another study"),
        ("monte-carlo", "replicate-checkpoint"),
        ("sobol", "a checkpoint holds"),
    ]:
        assert message in run(line, *more.split(), status=2).stderr
    assert Path("saved").read_bytes() == kept


def test_auto_says_what_it_chose_and_why():
    rare = result("simulate units.toml --method auto")
    point = rare["failure_probability"][0]
    assert rare["method"] == "splitting"
    assert "only 0 of" in rare["choice"]
    assert is_consistent(point["value"], point["error"], ALL_DOWN)
    sharp = result(
        "simulate corrosion.toml --method auto --target-error 1e-4 --set output.times=[6e5]"
    )
    assert sharp["method"] == "array-rqmc"
    assert "times the variance" in sharp["choice"]
    assert result("simulate corrosion.toml --method auto")["method"] == "monte-carlo"


def test_compare_settles_a_rare_failure():
    found = document("compare units.toml --paths 1e4")
    assert found["verdict"] == "agree"
    assert found["resolution"] < 0.1
    assert found["results"][-1]["method"] == "splitting"
    Path("wrong.csv").write_text("time,failure_probability,error\n8760,4.5e-9,1e-11\n")
    against = document("compare units.toml --paths 1e4 --against wrong.csv", status=3)
    assert against["verdict"] == "disagree"


def test_the_report_shows_what_a_guided_method_gives():
    run("simulate units.toml --method splitting --report units.html --csv units.csv")
    assert "hazard" in Path("units.html").read_text()
    assert ",splitting," in Path("units.csv").read_text()
