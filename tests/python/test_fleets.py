"""simulate --each: the answers against closed forms, and the tables as people save them."""

import csv
import json
import math
import random
import signal
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
import patina
import pytest
from support import PROGRAM, STANDARD_ERRORS, document, fits, is_consistent, run, saved

pytestmark = pytest.mark.filterwarnings("ignore::patina.PatinaWarning")

TIMES = [4380, 17520]  # of decay.toml


def study(model, output="times = [1, 2]", kind="pdmp"):
    return saved("study.toml", f"format = 1\n[output]\n{output}\n[model]\nkind = '{kind}'\n{model}")


def fleet(name, table, flags="--paths 20000", **options):
    return document(f"simulate {name} --each {saved('assets.csv', table)} {flags}", **options)


def rates_table(rates):
    return "rate\n" + "".join(f"{rate}\n" for rate in rates)


def own(result):
    """Without where it stands."""
    return {key: value for key, value in result.items() if key not in ("row", "carried")}


def test_each_row_has_its_own_law_and_the_totals_are_theirs():
    rates = [1e-5, 3e-5, 1e-4, 3e-5, 1e3, 1e-9]
    found = fleet("decay.toml", rates_table(rates))
    assert [result["row"] for result in found["results"]] == list(range(len(rates)))
    for rate, result in zip(rates, found["results"], strict=True):
        assert fits(result["mean_exit_time"], 1 / rate)
        assert fits(result["quantiles"][3], math.log(2) / rate)
        for point in result["failure_probability"]:
            assert fits(point, -math.expm1(-rate * point["time"]))
    for point in found["fleet"]["expected_failures"]:
        assert fits(point, sum(-math.expm1(-rate * point["time"]) for rate in rates))
    assert [point["value"] for point in found["fleet"]["any_failure"]] == [1, 1]


@pytest.mark.parametrize(
    ("rates", "flags"),
    [
        ([1e-6 * (1 + i / 40) for i in range(40)], {"paths": 2000}),
        ([1e-6] * 30 + [2e-6] * 10, {"paths": 5000}),
        ([1e-8 * (1 + i / 400) for i in range(400)], {"paths": 1000}),
        ([2e-7 * (1 + i / 40) for i in range(40)], {"target_error": 0.2}),
    ],
    ids=["distinct", "repeated", "rare", "to-a-target"],
)
def test_the_errors_of_the_totals_are_their_spread(rates, flags):
    seeds, horizon = 60, {"output.horizon": TIMES[-1]}
    runs = [
        patina.simulate("decay.toml", each={"rate": rates}, seed=seed, set=horizon, **flags)
        for seed in range(seeds)
    ]
    truths = {
        "expected_failures": sum(-math.expm1(-rate * TIMES[0]) for rate in rates),
        "any_failure": -math.expm1(-sum(rates) * TIMES[0]),
    }
    for key, truth in truths.items():
        points = [one.json["fleet"][key][0] for one in runs]
        scores = [(point["value"] - truth) / point["error"] for point in points]
        size = math.sqrt(statistics.fmean(score**2 for score in scores))
        assert abs(size - 1) < STANDARD_ERRORS / math.sqrt(2 * seeds)
        misses = sum(not point["lower"] <= truth <= point["upper"] for point in points)
        assert misses < 0.05 * seeds + STANDARD_ERRORS * math.sqrt(0.05 * 0.95 * seeds)


@pytest.mark.parametrize("flags", ["--paths 5000", "--target-error 0.05 --paths 50000"])
def test_a_row_does_not_depend_on_the_others_or_on_how_it_is_run(flags):
    headings, *rows = Path("defects.csv").read_text().splitlines()[1:]
    line = f"simulate defect.toml --each some.csv {flags} --json"

    def results(chosen, more=""):
        saved("some.csv", "\n".join([headings, *chosen]))
        done = subprocess.run([PROGRAM, *f"{line} {more}".split()], capture_output=True)
        return [own(one) for one in json.loads(done.stdout)["results"]]

    whole = results(rows)
    order = random.Random(1).sample(range(len(rows)), 25)
    assert results([rows[i] for i in order], "--threads 1 --batch 777") == [whole[i] for i in order]
    assert results(rows[8:9], "--simd scalar") == whole[8:9]


def test_a_row_of_a_built_in_model_is_the_study_with_its_values_and_its_seed():
    table = (
        "threshold,model.environment.sea.mean_stay,model.clock\n0.1,5e4,per-stay\n"
        "0.3,2e5,since-manufacture\n"
    )
    for result in fleet("corrosion.toml", table)["results"]:
        keys = {
            "model." + key.removeprefix("model."): value for key, value in result["set"].items()
        }
        words = " ".join(f"--set {key}={value}" for key, value in keys.items())
        line = f"corrosion.toml {words}"
        (alone,) = document(f"simulate {line} --paths 20000 --seed {result['seed']}")["results"]
        assert result["stays"] == alone["stays"]
        (solved,) = document(f"solve {line} --method pde --tolerance 1e-3")["results"]
        assert fits(result["mean_exit_time"], solved["mean_exit_time"]["value"])


def test_laws_and_constants_of_a_limit_state_may_be_set():
    name = study(
        "g = 'R - S - c'\nvariables = { R = { law = 'normal', mean = 5, sd = 1 }, c = 0, "
        "S = { law = 'normal', mean = 2, sd = 1 } }\n"
        "correlation = [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]",
        "",
        "limit-state",
    )
    table = (
        "model.variables.R.mean,model.variables.S.sd,model.variables.c\n4,1,0.5\n3,2,-1\n3,0.5,0\n"
    )
    for result in fleet(name, table)["results"]:
        mean, sd, c = (
            result["set"]["model.variables.R.mean"],
            result["set"]["model.variables.S.sd"],
            result["set"]["model.variables.c"],
        )
        beta = (mean - 2 - c) / math.sqrt(1 + sd * sd - sd)
        assert fits(result["failure_probability"][0], statistics.NormalDist().cdf(-beta))


def test_counts_dates_formulas_and_horizons_may_differ_too():
    name = study(
        "parameters = { n = 2, rate = 1, period = 1 }\nfailure = 'sum(unit.up) == 0'\n"
        "state.seen = 0\njump = [{ every = 'period', set.seen = 'seen + 1' }]\n"
        "[model.components.unit]\ncount = 'n'\nstate.up = 1\n"
        "jump = [{ rate = 'up * rate', set.up = 0 }]",
        "times = [1]\nhorizon = 2\nstates = ['seen']",
    )
    table = "n,rate,period,output.horizon\n1,0.5,0.3,2\n3,2,0.11,5\n3,sqrt(2),0.45,2\n"
    rows = fleet(name, table)["results"]
    for result, (n, rate, seen) in zip(rows, [(1, 0.5, 3), (3, 2, 9), (3, 2**0.5, 2)], strict=True):
        assert fits(result["failure_probability"][0], (1 - math.exp(-rate)) ** n)
        assert result["states"]["seen"][0]["mean"]["value"] == pytest.approx(seen)
    assert [result["horizon"] for result in rows] == [2, 5, 2]


def test_a_row_that_needs_double_precision_gets_it_alone():
    name = study(
        "parameters.start = 1\nstate = { y = 'start', v = 'uniform(1, 2)' }\nderivative.y = 'v'\n"
        "failure = 'y - start >= 1.5'",
        "times = [1]",
    )
    usual, far = fleet(name, "start\n2\n3e7\n")["results"]
    assert (usual["precision"], far["precision"]) == ("single", "double")
    for result in (usual, far):
        assert fits(result["mean_exit_time"], 1.5 * math.log(2))


def test_a_few_very_long_lives_are_not_cut_short():
    name = study(
        "parameters.long = 2\n"
        "state.life = 'if(bernoulli(0.002), long, uniform(0.5, 1.5))'\nfailure = 't >= life'"
    )
    (result,) = fleet(name, "long\n1e5\n", "--paths 200000")["results"]
    assert result["censored_paths"] == 0
    assert fits(result["mean_exit_time"], 0.998 + 200)


def test_a_target_error_holds_for_each_row():
    found = fleet("decay.toml", rates_table([1e-4, 1e-6]), "--target-error 0.02")["results"]
    assert found[1]["paths"] > 20 * found[0]["paths"]
    for result in found:
        first = result["failure_probability"][0]
        assert 0.005 < first["error"] / first["value"] <= 0.0201


def test_a_row_that_goes_wrong_is_reported_and_the_others_are_kept():
    name = study(
        "parameters.shift = 0\nstate = { x = 'uniform(0, 1)', y = 0 }\nfailure = 'y >= 1'\n"
        "jump = [{ rate = 'x + shift + 0.5', set.y = 1 }]"
    )
    saved("assets.csv", "name,shift\nA,1\nB,-0.5001\nC,0\n")
    done = run(f"simulate {name} --each assets.csv --paths 1e5 --json --csv out.csv", status=1)
    found = json.loads(done.stdout)
    assert "error: assets.csv:3: row 1: " in done.stderr
    assert "is a negative rate" in found["results"][1]["error"]
    assert found["fleet"]["rows_left_out"] == [1]
    truths = [1 - math.exp(-least) * (1 - math.exp(-1)) for least in (1.5, 0.5)]
    assert fits(found["results"][2]["failure_probability"][0], truths[1])
    assert fits(found["fleet"]["expected_failures"][0], sum(truths))
    with Path("out.csv").open() as table:
        assert [bool(row["problem"]) for row in csv.DictReader(table)] == [0, 0, 1, 1, 0, 0]


def test_a_checkpoint_resumes_to_the_same_digits_and_refuses_another_fleet():
    line = "simulate defect.toml --each defects.csv --paths"
    document(line, "3000", "--checkpoint", "saved")
    resumed = document(line, "8000", "--checkpoint", "saved")
    assert resumed["fleet"]["resumed_paths"] == 60 * 3000
    assert resumed["results"] == document(line, "8000")["results"]

    kept = Path("saved").read_bytes()
    assert "already holds 8000 paths" in run(line, "100", "--checkpoint", "saved", status=2).stderr
    saved("defects.csv", Path("defects.csv").read_text().replace(",9.5,", ",9.6,", 1))
    assert "other values" in run(line, "9000", "--checkpoint", "saved", status=2).stderr
    assert Path("saved").read_bytes() == kept


def test_an_interrupted_fleet_keeps_its_rows_and_goes_on_from_them():
    line = [
        "simulate",
        "defect.toml",
        "--each",
        "defects.csv",
        "--paths",
        "2e6",
        "--threads",
        "1",
        "--json",
    ]
    with subprocess.Popen(
        [PROGRAM, *line, "--checkpoint", "saved"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        while process.poll() is None and not (
            Path("saved").exists() and Path("saved").stat().st_size > 1500
        ):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        stopped = json.loads(process.communicate()[0])
    assert (process.returncode, stopped["fleet"]["partial"]) == (130, True)
    assert 0 < len(stopped["fleet"]["rows_left_out"]) < 60
    resumed = json.loads(run(" ".join(line[:-3]), "--json", "--checkpoint", "saved").stdout)
    assert resumed["fleet"]["resumed_paths"] == stopped["fleet"]["paths"]
    assert all(result["paths"] == 2e6 for result in resumed["results"])
    for before, after in zip(stopped["results"], resumed["results"], strict=True):
        assert before["partial"] or before == after


@pytest.mark.parametrize(
    "table",
    [
        'name;rate\r\n"A; 1";0,0001\r\nB 2 of 3;2E-04\r\n',
        "\ufeffInspection of May\n\nname\trate\nA; 1\t1e-4\n\nB 2 of 3\t0.0002\n",
        '# name,rate\n,[1/h]\n"A; 1", 1.0e-4 ,\n# rechecked\nB 2 of 3,0.02%,\n',
        "name,rate\n,1/h\nA; 1,0.0001\nB 2 of 3,0.0002\nTotal:,0.0003\n",
        "sep=|\nrate|name\n.0001|A; 1\nrate|name\n2d-4|B 2 of 3\n",
    ],
)
def test_a_table_gives_the_same_however_it_was_saved(table):
    clean = fleet("decay.toml", "name,rate\nA; 1,0.0001\nB 2 of 3,0.0002\n", "--paths 100")
    assert fleet("decay.toml", table, "--paths 100")["results"] == clean["results"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("wall,depth\n9,1\n9,n/a\n", 'assets.csv:3: row 1, column "depth": "n/a" is not a finite'),
        (
            "wall,depth\n,1\n9,1-2\n",
            'row 0, column "wall": the cell is empty.\nassets.csv:3: row 1',
        ),
        ("depth,length\n1,50\n2,-3\n3,9\n", 'row 1, column "length" with "-3"'),
        ("model.state.yield.sd\n1\n-1\n", 'row 1, column "model.state.yield.sd" with "-1"'),
        ("depth\n1\nlognormal(1)\n", 'row 1, column "depth" with "lognormal(1)"'),
        ("wall,depth\n9,1,4\n", "assets.csv:2: 3 cells stand under 2 headings"),
        ("wall,model.parameters.wall\n9,9\n", "two columns set model.parameters.wall"),
        ("output.times\n3\n", "output.times cannot differ among assets"),
        ("id,dpeth\n1,2\n", 'Did you mean the parameter "depth"?'),
        ("wall,depth\n", "the table has 0 assets"),
        ("", "the table is empty"),
    ],
)
def test_bad_input_is_named_before_any_work(table, message):
    line = f"simulate defect.toml --each {saved('assets.csv', table)} --paths 1e13 --csv out.csv"
    assert message in run(line, status=2).stderr
    assert not Path("out.csv").exists()


def test_a_pair_of_cells_that_do_not_go_together_is_found_among_many():
    name = study("state.life = { law = 'uniform', lower = 1, upper = 100 }\nfailure = 't >= life'")
    rows = [f"{i},{i + 1}" for i in range(1, 60)]
    rows[30] = "31,30"
    saved("assets.csv", "\n".join(["model.state.life.lower,model.state.life.upper", *rows]))
    refusal = run(f"simulate {name} --each assets.csv", status=2).stderr
    assert "assets.csv:32: row 30" in refusal
    assert "The bounds are reversed" in refusal


def test_a_heading_that_is_nearly_a_name_gets_a_warning():
    table = "wall,Depth,lenght,growth (mm/y),sizing,joint,model.parameters.mopp\n9,1,2,3,4,5,6\n"
    warnings = "\n".join(fleet("defect.toml", table, "--paths 100")["warnings"])
    for meant in ('"depth"', '"length"', '"growth"', '"model.state.sizing"', '"mop"'):
        assert meant in warnings
    assert "joint" not in warnings


def test_carried_cells_stay_text_in_all_that_is_written():
    names = ["=1+1", "007", '<b>"x", y</b>', "\x1b[2J", "Ærø\nline"]
    with Path("assets.csv").open("w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows([["time", "rate"], *([name, 1e-4] for name in names)])
    line = "simulate decay.toml --each assets.csv --paths 100"
    assert [one["carried"]["time"] for one in document(line)["results"]] == names
    assert "\x1b" not in run(line, "--csv", "out.csv", "--report", "page.html").stdout
    with Path("out.csv").open(newline="", encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    assert [row["asset.time"] for row in rows[::2]] == ["'=1+1", *names[1:]]
    assert [float(row["time"]) for row in rows] == TIMES * len(names)
    assert "y</b>" not in Path("page.html").read_text()
    assert "an input" in run(line, "--csv", "assets.csv", status=2).stderr


def test_the_summary_and_the_report_rank_the_assets():
    saved("assets.csv", "name,rate\nlow,1e-6\nhigh,1e-4\nmiddle,1e-5\n")
    printed = run("simulate decay.toml --each assets.csv --paths 1e4 --report page.html").stdout
    page = Path("page.html").read_text()
    assert printed.index("high") < printed.index("middle") < printed.index("low")
    assert page.index("high (row 1)") < page.index("middle (row 2)") < page.index("low (row 0)")
    assert "Expected failures" in page


def test_what_cannot_be_a_fleet_is_refused():
    line = "simulate defect.toml --each defects.csv"
    assert "plain Monte Carlo" in run(line, "--method", "sobol", status=2).stderr
    assert "cannot go with" in run(line, "--exit-times", "out.csv", status=2).stderr
    saved("plates.csv", "output.horizon\n1\n")
    assert "the kernels run" in run("simulate plate.toml --each plates.csv", status=2).stderr


def test_python_takes_columns_and_frames_and_gives_arrays():
    pandas = pytest.importorskip("pandas")
    columns = {"name": ["a", "b", "c"], "rate": np.array([1e-5, 1e-4, 2e-5])}
    found = patina.simulate("decay.toml", each=columns, paths=1e4)
    assert (len(found), found.rows_by_risk, found.errors) == (3, [1, 2, 0], {})
    assert found.failure_probability.sum(axis=0) == pytest.approx(found.expected_failures)
    assert is_consistent(*found[1].mean_exit_time, 1e4)
    again = patina.simulate("decay.toml", each=pandas.DataFrame(columns), paths=1e4)
    assert again.json["results"] == found.json["results"]
    assert list(found.to_dataframe()["name"]) == list("aabbcc")
    with pytest.raises(patina.InputError, match="columns of one length"):
        patina.simulate("decay.toml", each={"rate": [1, 2], "name": ["a"]})


def test_a_sweep_gives_what_its_values_give_alone():
    line = "simulate defect.toml --paths 20000"
    swept = document(line, "--sweep", "model.parameters.depth=2.5,5.5")["results"]
    for result in swept:
        (alone,) = document(line, "--set", f"model.parameters.depth={result['sweep_value']}")[
            "results"
        ]
        assert result["failure_modes"] == alone["failure_modes"]
