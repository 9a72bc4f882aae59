"""The order of the layers, the independence of the reference solvers, and the names of types."""

import re
from collections import defaultdict

import pytest
from plant import planted_sources
from support import ROOT

LAYERS = [
    "include/",
    *(f"kernels/{name}/" for name in ("core", "models", "cpu", "cuda")),
    *(f"host/{name}/" for name in ("base", "math", "formula", "study", "engine", "methods")),
    *(
        f"host/{name}/"
        for name in ("analyses", "output", "models", "inference", "decisions", "api", "report")
    ),
    *(f"host/{name}/" for name in ("commands", "cli", "python")),
]
# What other models may build on, in order.
FOUNDATIONS = ["shared", "language", "pdmp", "limit_state"]

TEXTS = {
    file.relative_to(ROOT).as_posix(): file.read_text()
    for folder in ("include", "kernels", "host")
    for file in (ROOT / folder).rglob("*")
    if file.suffix in (".hpp", ".cpp", ".cu", ".cuh")
}
INCLUDES = {
    name: [
        re.sub("^patina/", "include/patina/", one)
        for one in re.findall(r'^#include "(.*)"', text, re.M)
    ]
    for name, text in TEXTS.items()
}
EDGES = [(name, included) for name, all_of in INCLUDES.items() for included in all_of]


def layer(name):
    (place,) = (i for i, folder in enumerate(LAYERS) if name.startswith(folder))
    return place


def model_of(name):
    return found[1] if (found := re.match(r"host/models/(\w+)/", name)) else None


def reached_from(name):
    reached, waiting = set(), [name]
    while waiting:
        new = set(INCLUDES[waiting.pop()]) - reached
        reached |= new
        waiting += new
    return reached


def test_a_file_includes_only_its_own_layer_and_those_before_it():
    assert len(EDGES) > 1000
    assert [(name, other) for name, other in EDGES if layer(other) > layer(name)] == []


def test_a_model_builds_only_on_the_foundations_before_it():
    def allowed(model):
        return FOUNDATIONS[: FOUNDATIONS.index(model)] if model in FOUNDATIONS else FOUNDATIONS

    between = {(model_of(name), model_of(other)) for name, other in EDGES}
    assert ("plate", "limit_state") in between
    assert [(a, b) for a, b in between if a and b and a != b and b not in allowed(a)] == []


def test_no_code_outside_a_models_folder_can_ask_for_its_kind():
    pattern = r"class (\w+)(?: final)?\s+: public \w+Model\b"
    homes = {
        kind: model_of(name) for name, text in TEXTS.items() for kind in re.findall(pattern, text)
    }
    assert {"CorrosionModel", "CrackModel", "PdmpModel", "PlateModel"} <= set(homes)
    for name, text in TEXTS.items():
        asked = re.findall(r"(?:view|dynamic_cast|dynamic_pointer_cast)<(?:const )?([\w:]+)", text)
        kinds = [kind for one in asked if (kind := one.split("::")[-1]) in homes]
        assert [kind for kind in kinds if homes[kind] != model_of(name)] == [], name


@pytest.mark.parametrize(
    ("solver", "kernels"),
    [
        # Parsed formulas name their operations by an enumeration, which comes with no arithmetic.
        ("host/.*/pde/", r"kernels/(?!core/formula/op\.hpp)"),
        # The search for design points takes its fixed directions from the generator.
        ("host/methods/reliability/", r"kernels/(?!core/(draw|lane|math)\.hpp)"),
    ],
)
def test_a_reference_solver_reaches_none_of_the_engines_stepping(solver, kernels):
    engine = kernels + "|host/(engine|methods/sampling|models/(shared|pdmp))/"
    files = [name for name in TEXTS if re.match(solver, name)]
    assert len(files) > 10
    for name in files:
        assert [other for other in reached_from(name) if re.match(engine, other)] == [], name


def test_each_type_has_a_name_of_its_own():
    """But for the members that every kernel model must have."""
    definition = r"^ *(?:struct|class|enum class|enum) ([A-Z]\w*)(?: final)?\s*(?::[^:]|\{)"
    meanings = defaultdict(set)
    for name, text in TEXTS.items():
        for kind in re.findall(definition, text, re.M):
            if not (name.startswith("kernels/") and kind in ("Flow", "Row", "State")):
                meanings[kind].add(name)
        for alias, meant in re.findall(r"^using (\w+) =\s+([^;]*)", text, re.M):
            meanings[alias].add(meant)
    assert len(meanings) > 400
    assert {kind: homes for kind, homes in meanings.items() if len(homes) > 1} == {}


def test_the_faults_to_plant_still_fit_the_engine():
    assert all("PATINA_FAULT" in text for text in planted_sources().values())
