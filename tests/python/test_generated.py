"""Generated models against their known answers. scripts/generated-models runs many more."""

from solver_trial import outcomes
from support import PROGRAM
from trial import PATHS, failures, generated, mistakes


def test_generated_models_get_their_right_answers():
    assert list(failures(PROGRAM, range(250), jobs=2)) == []


def test_a_wrong_answer_is_noticed():
    for is_random, mistake in ((True, 0.1), (False, 1e-5)):
        models = map(generated, range(250))
        model = next(m for m in models if m.is_random == is_random and m.mean_life)
        model.mean_life *= 1 + mistake
        assert mistakes(PROGRAM, model, PATHS)[0].startswith("mean life is")


def test_the_forward_equation_states_honest_errors():
    every = list(outcomes(PROGRAM, range(120), tolerance=5e-3, jobs=2))
    assert [(one.number, one.fault()) for one in every if one.fault()] == []
    assert sum(one.status == 0 for one in every) >= 100
    ratios = [ratio for one in every for ratio in one.ratios.values()]
    assert sum(ratio <= 1 for ratio in ratios) >= 0.95 * len(ratios)
