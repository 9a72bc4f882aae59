"""OpenTURNS: a symbolic function, evaluated in large blocks."""

from typing import Any

import openturns as ot
from models import Run, model_of


def failure_at(years: float) -> tuple[Any, Any]:
    """The pipeline's failure, and the law of its variables."""
    model = model_of("pipeline")
    known, variables = model["parameters"], model["variables"]
    loss = f"c1 * {years - known['coating_life']}^c2"
    g = f"{known['strength']} * ({known['wall']} - {loss}) / {known['radius']} - p"
    law = ot.Normal(*([v[key] for v in variables.values()] for key in ("mean", "sd")))
    margin = ot.CompositeRandomVector(
        ot.SymbolicFunction(list(variables), [g]), ot.RandomVector(law)
    )
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0), law


def estimate(event: Any, experiment: Any, block: int, blocks: int, target: float) -> Run:
    ot.RandomGenerator.SetSeed(1)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, experiment)
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(target)
    algorithm.run()
    result = algorithm.getResult()
    paths = block * result.getOuterSampling()
    return Run(paths, result.getProbabilityEstimate(), result.getStandardDeviation())


def monte_carlo(years: float, paths: int) -> Run:
    return estimate(failure_at(years)[0], ot.MonteCarloExperiment(), 10_000, paths // 10_000, 0)


def rare_event(years: float, target: float) -> Run:
    """FORM, and then importance sampling around its design point."""
    event, law = failure_at(years)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(law.getMean())
    form = ot.FORM(solver, event)
    form.run()
    centre = form.getResult().getStandardSpaceDesignPoint()
    experiment = ot.ImportanceSamplingExperiment(ot.Normal(centre, [1] * len(centre)))
    return estimate(ot.StandardEvent(event), experiment, 1000, 100_000, target)
