"""import patina"""

import html
import json
import math
import os
import pickle
import re
import shlex
import signal
import subprocess
import sys
import threading
import typing
from pathlib import Path
from statistics import NormalDist

import numpy as np
import patina
import pytest
from support import DECAY, commands, document, is_consistent, run

STATE = {"environment": "sea", "loss": 0.17, "rate": 8e-7}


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
    given = pytest.importorskip("tomllib" if sys.version_info >= (3, 11) else "tomli").loads(DECAY)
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
        (lambda: patina.simulate("decay.toml", csv="decay.toml"), "an input"),
        (lambda: patina.simulate("decay.toml", sweep={"a": []}), "one key with its values"),
        (
            lambda: patina.simulate("decay.toml", sweep="a=1", checkpoint="a"),
            "cannot go with sweep",
        ),
        (lambda: patina.simulate("decay.toml", sweep="a=1", exit_times=True), "cannot go with"),
        (lambda: patina.bench(repeats=0), "repeats"),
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


COMMANDS = patina._core.keywords_by_command()


def test_the_table_of_options_has_each_command_and_flag_of_the_programs_help():
    assert set(commands()) == set(COMMANDS)
    for name, keywords in COMMANDS.items():
        flags = re.findall(r"^ +--([a-z-]+)", run(f"{name} --help").stdout, re.M)
        positional = {"data"} if "data" in keywords else {"study", "name"}
        positional |= {"rule"} if name == "advise" else set()
        assert {flag.replace("-", "_") for flag in flags} == set(keywords) - positional


@pytest.mark.parametrize("name", COMMANDS)
def test_each_signature_has_the_keywords_and_the_choices_of_the_table_of_options(name):
    def choices(hint):
        if typing.get_origin(hint) is typing.Literal:
            return list(typing.get_args(hint))
        return [choice for part in typing.get_args(hint) for choice in choices(part)]

    hints = typing.get_type_hints(getattr(patina, name))
    own = {"progress", "return"} | ({"set"} if name == "example" else set())
    typed = {
        "data" if keyword == "measurements" else keyword: choices(hint)
        for keyword, hint in hints.items()
        if keyword not in own
    }
    assert typed == COMMANDS[name]
    assert name in patina.__all__


PLATE = {"stress_range": 48.28, "width": 152.4}


@pytest.mark.parametrize(
    ("name", "given", "keywords", "outputs"),
    [
        (
            "simulate",
            "tank.toml",
            {"paths": 99, "trajectory_count": 3},
            "csv exit_times trajectories",
        ),
        ("solve", "corrosion.toml", {"method": "pde", "tolerance": 0.01}, "csv remaining_life"),
        ("solve", "plate.toml", {"method": "form"}, "vtk"),
        ("simulate", "decay.toml", {"paths": 99, "sweep": "model.parameters.rate=1,2"}, "csv"),
        ("maintain", "maintenance.toml", {"points": 9, "paths": 99}, "csv save_grids save_rule"),
        ("fit", "specimens.csv", PLATE, "csv output"),
        ("predict", "crack.toml", {"inspections": "inspections.csv"}, "csv bundle"),
        ("crossvalidate", "specimens.csv", PLATE | {"observed": 9}, "csv"),
    ],
)
def test_a_function_writes_the_files_of_its_command(name, given, keywords, outputs):
    def with_files(ending):
        return keywords | {output: f"{output}.{ending}" for output in outputs.split()}

    getattr(patina, name)(given, **with_files("python"), report="a.html")
    run(f"{name} {given}", *(f"--{k.replace('_', '-')}={v}" for k, v in with_files("cli").items()))
    for output in outputs.split():
        assert Path(f"{output}.python").read_bytes() == Path(f"{output}.cli").read_bytes()
    assert f"patina {name} {given}" in Path("a.html").read_text()


def test_the_command_in_a_report_repeats_the_call():
    result = patina.simulate("decay.toml", paths=1e4, seed=3, set={"model.parameters.rate": 2})
    result.save_report("a.html")
    line = html.unescape(re.search(r"<dd>patina (simulate.*)</dd>", Path("a.html").read_text())[1])
    again = document("", *shlex.split(line))["results"][0]
    assert again["mean_exit_time"] == result.json["mean_exit_time"]
    assert is_consistent(*result.mean_exit_time, 0.5)
    with pytest.raises(patina.InputError, match="an input"):
        result.save_report("decay.toml")


def test_a_sweep_has_a_result_for_each_value_and_paired_changes():
    rates = np.array([1e-4, 2e-4, 4e-4])
    sweep = patina.simulate("decay.toml", paths=1e4, sweep={"model.parameters.rate": rates})
    assert (sweep.key, sweep.values, len(sweep)) == ("model.parameters.rate", rates.tolist(), 3)
    assert all(
        is_consistent(*one.mean_exit_time, 1 / r) for one, r in zip(sweep, rates, strict=True)
    )
    assert math.isnan(sweep.changes_in_mean[0].value)
    assert is_consistent(*sweep.changes_in_mean[1], -5000)
    assert sweep.changes_in_mean[1].error == pytest.approx(50, rel=0.1)  # apart, it would be 112


def test_a_sweep_keeps_the_values_that_ran_and_warns_of_the_others():
    with pytest.warns(patina.PatinaWarning, match="y - 1"):
        sweep = patina.simulate(
            "decay.toml", paths=99, sweep={"model.jump.shock.rate": ["y - 1", "2"]}
        )
    assert len(sweep) == 1 and is_consistent(*sweep[0].mean_exit_time, 0.5)
    with pytest.raises(patina.ComputationError):
        patina.simulate("decay.toml", paths=99, sweep={"model.jump.shock.rate": ["y - 1"]})


def test_each_run_of_a_sweep_is_a_whole_result():
    thresholds = {"model.threshold": [0.2, 0.3]}
    compared = patina.compare(
        "corrosion.toml", paths=1e4, points=8, tolerance=0.01, sweep=thresholds
    )
    assert [one.verdict for one in compared] == [compared.verdict] * 2 == ["agree"] * 2
    assert compared[0].results["pde"].mean_exit_time.value == pytest.approx(527_577, rel=0.01)
    plans = patina.maintain("maintenance.toml", points=30, paths=99, sweep=thresholds)
    alone = patina.maintain("maintenance.toml", points=30, paths=99, set={"model.threshold": 0.3})
    assert plans[1].delay(STATE) == alone.delay(STATE) > 0


def test_advise_takes_a_plan_or_its_file_and_refuses_another_models():
    plan = patina.maintain("maintenance.toml", points=30, paths=99, save_rule="a.rule")
    advice = patina.advise("maintenance.toml", plan, STATE)
    assert advice.delay == plan.delay(STATE) > 0
    assert STATE["loss"] < advice.damage < 0.2
    words = "environment=sea,loss=0.17,rate=8e-7"
    assert patina.advise("maintenance.toml", "a.rule", words).json == advice.json
    with pytest.raises(patina.InputError, match="another"):
        patina.advise("maintenance.toml", plan, STATE, set={"model.threshold": 0.3})


def test_crossvalidate_gives_the_means_of_its_specimens_scores():
    scores = patina.crossvalidate("specimens.csv", observed=9, **PLATE)
    model, regression = ([one["crps"] for one in r["specimens"]] for r in scores.json["results"])
    assert scores.model.crps.value == pytest.approx(np.mean(model))
    assert scores.regression.crps.error == pytest.approx(np.std(regression, ddof=1) / math.sqrt(12))
    assert scores.crps_difference.value == pytest.approx(np.mean(model) - np.mean(regression))


def test_devices_bench_and_example_say_what_the_program_does(capsys):
    assert (
        patina.devices(json=True).json == document("devices") == json.loads(capsys.readouterr().out)
    )
    assert str(patina.devices()) + "\n" == run("devices").stdout
    assert set(patina.example()) == {file.stem for file in Path().glob("*.toml")} - {"decay"}
    speeds = patina.bench(repeats=1)
    assert speeds.agrees and {one["precision"] for one in speeds.results} == {"single", "double"}


def test_a_count_may_pass_the_command_lines_limit_but_not_the_range_of_its_type():
    assert patina.solve("limit-state.toml", "form", max_iterations=10**6).converged
    with pytest.raises(patina.InputError, match="max_iterations: 4294967297 is of the wrong type"):
        patina.solve("limit-state.toml", "form", max_iterations=2**32 + 1)
