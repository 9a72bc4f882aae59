"""import patina"""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import tomllib
import typing
from pathlib import Path
from statistics import NormalDist

import numpy as np
import patina
import pytest
from support import DECAY, document, is_consistent, run


def normal(mean, sd):
    return {"law": "normal", "mean": mean, "sd": sd}


def test_simulate_gives_arrays_of_the_closed_form():
    result = patina.simulate(Path("decay.toml"), paths=1e5, exit_times=True)
    assert is_consistent(*result.mean_exit_time, 1e4)
    assert result.times.tolist() == [4380, 17520]
    truths = 1 - np.exp(-result.times / 1e4)
    errors = result.failure_probability_error
    assert all(map(is_consistent, result.failure_probability, errors, truths))
    assert is_consistent(result.curve("hazard")[0], result.curve("hazard_error")[0], 1e-4)
    assert result.exit_times.shape == (100_000,)
    assert np.mean(result.exit_times <= 4380) == result.failure_probability[0]


def test_a_dict_a_file_and_the_program_agree():
    given = tomllib.loads(DECAY)
    given["output"]["times"] = np.array([4380, 17520])
    given["model"]["parameters"]["rate"] = np.float64(1e-4)
    printed = document("simulate decay.toml --paths 1e4 --seed 7")["results"][0]
    for study in (given, "decay.toml", patina.Study.parse(DECAY)):
        result = patina.simulate(study, paths=10_000, seed=7)
        assert result.json["failure_probability"] == printed["failure_probability"]


def test_overrides_add_up_and_a_study_outlives_its_file():
    original = patina.Study("decay.toml", {"output.times": [100]})
    Path("decay.toml").unlink()
    faster = pickle.loads(pickle.dumps(patina.Study(original, {"model.parameters.rate": 0.01})))
    assert faster.times.tolist() == [100]
    assert is_consistent(*patina.simulate(faster, paths=1e4).mean_exit_time, 100)
    assert is_consistent(*patina.simulate(original, paths=1e4).mean_exit_time, 1e4)


def test_a_matrix_follows_the_order_of_the_dict():
    model = {
        "kind": "limit-state",
        "g": "z - a",
        "variables": {"z": normal(5, 1), "a": normal(2, 1), "m": normal(0, 1)},
        "correlation": [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
    }
    result = patina.solve({"model": model}, "form")
    assert result.curve("beta") == pytest.approx([3])
    assert result.failure_probability == pytest.approx([NormalDist().cdf(-3)])
    assert math.isnan(result.mean_exit_time.value)


def test_compare_runs_the_solvers_that_solve_does():
    study = patina.example("corrosion")
    comparison = patina.compare(study, paths=1e5, points=20, tolerance=1e-3)
    assert comparison.verdict == "agree"
    assert np.all(np.abs(comparison.differences) <= comparison.allowed)
    pde = patina.solve(study, tolerance=1e-3)
    assert pde.mean_exit_time.value == pytest.approx(527_577, rel=1e-3)
    assert comparison.results["pde"].mean_exit_time == pde.mean_exit_time
    grids = patina.solve(study, "quantization", points=20)
    assert comparison.results["quantization"].mean_exit_time == grids.mean_exit_time


def test_maintain_gives_a_rule_that_the_program_reads():
    plan = patina.maintain("maintenance.toml", points=100, paths=1e4)
    assert 3.9 < plan.policy_value.value <= 4
    assert np.all(np.diff(plan.intervention_probability) >= 0)
    delay = plan.delay({"environment": "sea", "loss": 0.17, "rate": 8e-7})
    plan.save_rule(Path("a.rule"))
    advice = document("advise maintenance.toml a.rule --state environment=sea,loss=0.17,rate=8e-7")
    assert delay == advice["results"][0]["delay"] > 0


def test_arrays_serve_as_tables_do():
    table = np.loadtxt("specimens.csv", delimiter=",", skiprows=2)
    curves = {f"S{i}": (table[:, i], table[:, 0]) for i in range(1, table.shape[1])}
    fit = patina.fit(curves, stress_range=48.28, width=152.4)
    from_file = patina.fit("specimens.csv", stress_range=48.28, width=152.4)
    assert fit.specimens == list(curves)
    np.testing.assert_array_equal(fit.parameters["m1"], from_file.parameters["m1"])
    assert fit.measured_mean_life.value == pytest.approx(table[-1, 1:].mean())

    seen = patina.predict(fit.study, (table[:20, 1], table[:20, 0]), curves=7)
    named = patina.predict(fit.study, "specimens.csv", specimen="S1", observed=20, curves=7)
    assert seen.bundle_cycles.shape == (7, len(seen.bundle_lengths))
    np.testing.assert_array_equal(seen.quantiles, named.quantiles)
    assert seen.quantiles[0] < table[-1, 1] < seen.quantiles[-1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: patina.simulate("absent.toml"), "absent.toml: cannot be read"),
        (lambda: patina.simulate({"modle": {}}), 'Did you mean "model"'),
        (lambda: patina.simulate({"model": {"g": None}}), "model.g: None is not"),
        (lambda: patina.simulate("decay.toml", paths=-1), "paths: -1"),
        (lambda: patina.simulate("decay.toml", paths=2.5), "paths: 2.5"),
        (lambda: patina.simulate("decay.toml", threads=-1), "number of threads"),
        (lambda: patina.solve("decay.toml", "pdf"), 'Did you mean "pde"'),
        (lambda: patina.solve("corrosion.toml", points=9), "points does not apply to pde"),
        (lambda: patina.example("rust"), "corrosion"),
        (lambda: patina.example("corrosion", {"model.threshold": -1}), "is negative"),
        (lambda: patina.predict("crack.toml", ([1, 2], [9])), "of one size"),
        (lambda: patina.predict("crack.toml", ([1, math.nan], [9, 10])), "crack"),
        (lambda: patina.predict("crack.toml", {}), "there are none"),
        (lambda: patina.fit({}, stress_range=48, width=150), "specimen"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(patina.InputError, match=message) as caught:
        call()
    assert isinstance(caught.value, ValueError)


def test_a_fault_on_a_path_is_a_computation_error():
    with pytest.raises(patina.ComputationError, match="path"):
        patina.simulate(patina.Study("decay.toml", {"model.jump.shock.rate": "y - 1"}), paths=10)


def test_doubts_are_warnings_at_the_callers_line():
    with pytest.warns(patina.PatinaWarning, match="horizon") as caught:
        patina.simulate(patina.Study("decay.toml", {"output.horizon": 2e4}), paths=1e3)
    assert caught[0].filename == __file__


def test_other_threads_run_and_ctrl_c_stops_it():
    """The run would take days, and the signal comes from a thread that needs the lock."""
    study = patina.example("corrosion")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        patina.simulate(study, paths=1e14)
    signal.signal(signal.SIGINT, previous)
    assert patina.simulate(study, paths=100).json["paths"] == 100


def test_it_has_the_programs_version_and_prints_nothing():
    code = "import patina; patina.simulate('decay.toml', paths=10); print(patina.__version__)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert f"patina {done.stdout}" == run("--version").stdout


@pytest.mark.parametrize("name", ["simulate", "solve", "compare", "maintain", "fit", "predict"])
def test_each_signature_has_the_keywords_and_the_choices_of_the_table_of_options(name):
    def choices(hint):
        if typing.get_origin(hint) is typing.Literal:
            return list(typing.get_args(hint))
        return [choice for part in typing.get_args(hint) for choice in choices(part)]

    inputs = {"study", "measurements", "inspections", "exit_times", "return"}
    hints = typing.get_type_hints(getattr(patina, name))
    typed = {keyword: choices(hint) for keyword, hint in hints.items() if keyword not in inputs}
    assert typed == patina._core.keywords_of(name)


def test_a_count_may_pass_the_command_lines_limit_but_not_the_range_of_its_type():
    assert patina.solve("limit-state.toml", "form", max_iterations=10**6).converged
    with pytest.raises(patina.InputError, match="max_iterations: 4294967297 is of the wrong type"):
        patina.solve("limit-state.toml", "form", max_iterations=2**32 + 1)
