"""optimize and sensitivity, against closed forms."""

import math
from pathlib import Path

import patina
import pytest
from scipy import stats
from support import ROOT, STANDARD_ERRORS, document, fits, is_consistent, run, saved

pytestmark = pytest.mark.filterwarnings("ignore::patina.PatinaWarning")

ISHIGAMI = (ROOT / "tests" / "data" / "benchmarks" / "ishigami.toml").read_text()
UNTIL_TEN = 'format = 1\noutput.times = [10]\n[model]\nkind = "pdmp"\n'

# A wall whose load is normal. The risk is Phi((5 - size) / 0.5).
WALL = """format = 1
output.times = [1]
[model]
kind = "pdmp"
parameters = { size = 6, other = 1 }
state = { load = "normal(5, 0.5)", cost = "size + (other - 2)^2 + normal(0, 1)" }
failure = "load >= size"
"""


def result(line, study, **options):
    return document(line, saved("study.toml", study), **options)["results"][0]


def optimized(ranges, study=WALL, **options):
    return result(f"optimize {ranges} --minimize cost --seed 1", study, **options)


def test_ishigami():
    indices = result("sensitivity", ISHIGAMI)["indices"]
    one, two, both = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    whole = one + two + both
    for name, first, total in ("x1", one, one + both), ("x2", two, two), ("x3", 0, both):
        assert fits(indices[name]["first"], first / whole)
        assert fits(indices[name]["total"], total / whole)


def test_correlated_inputs_are_one_group():
    study = """format = 1
    [model]
    kind = "limit-state"
    g = "10 + a + b - c"
    correlation = { variables = ["a", "b"], matrix = [[1, 0.5], [0.5, 1]] }
    variables.a = { law = "normal", mean = 0, sd = 1 }
    variables.b = { law = "normal", mean = 0, sd = 1 }
    variables.c = { law = "normal", mean = 0, sd = 1 }
    """
    indices = result("sensitivity", study)["indices"]
    assert fits(indices["a, b"]["first"], 0.75)
    assert fits(indices["c"]["total"], 0.25)


def test_later_draws_are_one_input():
    """The life is a uniform incubation, of variance 3, and an exponential time, of variance 1."""
    study = """format = 1
    [model]
    kind = "pdmp"
    state = { onset = "uniform(0, 6)", broken = 0 }
    failure = "broken >= 1"
    jump = [{ rate = "if(t >= onset, 1, 0)", set.broken = 1 }]
    """
    found = patina.sensitivity(saved("study.toml", study), paths=4e5)
    for name, share in ("onset", 0.75), ("jumps", 0.25):
        assert is_consistent(found.first[name].value, found.first[name].error, share)
        assert is_consistent(found.total[name].value, found.total[name].error, share)


def test_failure_by_a_date():
    """Both of two even chances must come up: the variance is 3/16, and 1/16 is each one's alone."""
    study = """format = 1
    [model]
    kind = "pdmp"
    state = { a = "uniform(0, 2)", b = "uniform(0, 2)" }
    failure = "t >= max(a, b)"
    """
    index = result("sensitivity --failure-by 1", study)["indices"]["a"]
    assert index["first"]["value"] == pytest.approx(1 / 3, abs=0.01)
    assert index["total"]["value"] == pytest.approx(2 / 3, abs=0.01)


@pytest.mark.parametrize("risk", [0.01, 1e-7])
def test_a_limit_on_risk_is_met_and_no_more(risk):
    found = optimized(f"--vary size=5:10 --vary other=0:5 --risk {risk}")
    size, other = found["optimum"]["size"], found["optimum"]["other"]
    assert size == pytest.approx(5 + 0.5 * stats.norm.isf(risk), abs=0.03)
    assert other == pytest.approx(2, abs=0.15)
    assert fits(found["objective"], size + (other - 2) ** 2)
    assert fits(found["risk"], stats.norm.sf((size - 5) / 0.5))
    assert found["risk"]["value"] <= risk + STANDARD_ERRORS * found["risk"]["error"]


def test_it_says_how_flat_the_optimum_is():
    """The cost is 6 + (other - 2)^2."""
    flat = optimized("--vary other=0:5")["within_1_percent"]["other"]
    assert [flat["lower"], flat["upper"]] == pytest.approx([2 - 0.245, 2 + 0.245], abs=0.04)


def test_five_parameters():
    study = """format = 1
    output.horizon = 1
    [model]
    kind = "pdmp"
    parameters = { a = 0, b = 0, c = 0, d = 0, e = 0 }
    state.cost = "1 + (a - 1)^2 + (b - a - 1)^2 + cosh(c - 3) + (d - 4)^2 + (e - c)^2"
    """
    ranges = dict.fromkeys("abcde", (0, 5))
    found = patina.optimize(saved("study.toml", study), vary=ranges, minimize="cost")
    assert list(found.optimum.values()) == pytest.approx([1, 2, 3, 4, 3], abs=0.05)


def test_a_risk_that_goes_in_steps():
    model = """
    parameters.stock = 5
    state = { used = 0, cost = "stock" }
    jump = [{ rate = 0.4, set.used = "used + 1" }]
    failure = "used > stock"
    """
    study = UNTIL_TEN + model
    least = stats.poisson(4).isf(0.001)
    assert least <= optimized("--vary stock=0:20 --risk 0.001", study)["optimum"]["stock"] < 11.2


def test_a_count_of_units_takes_whole_values():
    model = """
    parameters.n = 3
    state.cost = "n"
    failure = "sum(pump.up) < 2"
    components.pump = { count = "n", state.up = 1, jump = [{ rate = "0.02 * up", set.up = 0 }] }
    """
    study = UNTIL_TEN + model
    least = next(n for n in range(2, 13) if stats.binom.cdf(1, n, math.exp(-0.2)) < 5e-4)
    assert optimized("--vary n=2:12 --risk 5e-4", study)["optimum"] == {"n": least}


def test_the_indices_of_components_that_age():
    """The first of three failures comes at the scale times a Weibull variable."""
    study = """format = 1
    [model]
    kind = "pdmp"
    state.scale = "uniform(1, 3)"
    failure = "sum(unit.up) < 3"
    components.unit = { count = 3, state.up = 1, jump = [{ rate = "t / scale^2", set.up = 0 }] }
    """
    square = 4 / math.pi  # of that variable, over its squared mean
    total = square / 3 / (square * 13 / 3 - 4)
    assert fits(result("sensitivity", study)["indices"]["scale"]["total"], total)


def test_a_bound_is_named():
    found = optimized("--vary other=3:5 --report r.html")
    assert (found["optimum"], found["on_bound"]) == ({"other": 3}, ["other"])
    assert "<svg" in Path("r.html").read_text()


def test_nothing_feasible_is_status_1():
    assert not optimized("--vary size=5:6 --risk 1e-4", status=1)["feasible"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary size=6:6 --minimize cost", "range is empty"),
        ("--vary size=6 --minimize cost", "not a range"),
        ("--vary sise=6:7 --minimize cost", "size"),
        ("--vary size=6:7 --minimize cots", "cost"),
        ("--vary size=6:7 --minimize cost --risk 2", "--risk"),
    ],
)
def test_a_bad_search_is_refused(flags, cause):
    assert cause in run(f"optimize {saved('study.toml', WALL)} {flags}", status=2).stderr
