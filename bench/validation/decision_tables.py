"""The tables of repeated maintenance and of Sobol's indices."""

from measuring import ROOT, result, row, shown, table

STUDIES = ROOT / "tests" / "data" / "benchmarks"


def actions() -> str:
    ageing = result("maintain age-replacement.toml")
    shocks = result("maintain", str(STUDIES / "patching.toml"))
    breakers = [
        result(f"maintain --set maintenance.on_failure.cost={cost}", str(STUDIES / "breakers.toml"))
        for cost in (900, 500, 100)
    ]
    ages = "; ".join(f"{one['thresholds'][0]['from']:.2f}" for one in breakers)
    return table(
        "Problem | Quantity | Reference | Patina",
        f"`age-replacement` | Least cost | 5.46134 | {shown(ageing['cost'])}",
        f"| The rule's cost | | {shown(ageing['policy_cost'])}",
        f"| Its age | 5.1887 | {ageing['thresholds'][0]['from']:.3f}",
        f"| Run to failure | 9.21538 | {shown(ageing['run_to_failure_cost'])}",
        f"Shocks, with a patch | Least cost | 3.05868 | {shown(shocks['cost'])}",
        f"| The rule's cost | | {shown(shocks['policy_cost'])}",
        f"Circuit breakers | Ages, if a failure costs 900; 500; 100 | 20.92; 25.55; 41.61 | {ages}",
    )


def ishigami() -> str:
    indices = result("sensitivity", str(STUDIES / "ishigami.toml"))["indices"]
    inputs = [indices[name] for name in ("x1", "x2", "x3")]
    return table(
        "Ishigami's function | x1 | x2 | x3",
        "First index, exact | 0.3139 | 0.4424 | 0",
        row("`sensitivity`", (shown(one["first"]) for one in inputs)),
        "Total index, exact | 0.5576 | 0.4424 | 0.2437",
        row("`sensitivity`", (shown(one["total"]) for one in inputs)),
    )
