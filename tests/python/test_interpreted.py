"""The whole program, with its CUDA back end on the PTX interpreter."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from support import PROGRAM, document, run


def digits(value):
    if isinstance(value, dict):
        incidental = ("seconds", "backend", "details")
        return {key: digits(item) for key, item in value.items() if key not in incidental}
    return list(map(digits, value)) if isinstance(value, list) else value


def test_the_main_job_agrees_and_gives_the_digits_of_the_cpu():
    line = "compare corrosion.toml --paths 1e5 --backend"
    on_gpu = document(line, "cuda")
    assert on_gpu["verdict"] == "agree"
    assert on_gpu["results"][0]["details"] == "PTX interpreter"
    assert digits(on_gpu) == digits(document(line, "cpu"))


def test_it_counts_the_instructions_of_each_kernel():
    environment = os.environ | {"PATINA_PTX_COUNTS": "1"}
    printed = run("simulate crack.toml --paths 1000 --backend cuda", env=environment).stderr
    assert re.search(r"ptx: \d+ instructions, [\d.]+% of lanes, in .*Crack<float>", printed)
    assert "cub::" in printed


def test_nvrtc_finds_its_builtins_off_the_search_path(tmp_path):
    loader = re.search(rb"/[^\0]+/ld-linux[\w.-]+", Path(PROGRAM).read_bytes())[0].decode()
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    words = ["simulate", "poisson.toml", "--paths", "100", "--backend", "cuda"]
    done = subprocess.run(
        [loader, "--inhibit-cache", PROGRAM, *words],
        env=environment | {"PATINA_CACHE_DIR": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif("NOTFOUND" in (os.environ.get("PATINA_MPIEXEC") or "NOTFOUND"), reason="no MPI")
def test_a_rank_whose_gpu_fails_is_reported():
    allowed = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    allowed["OMPI_MCA_rmaps_base_oversubscribe"] = "1"
    second_is_idle = {"PATINA_PTX_DEVICES": "2", "PATINA_PTX_IDLE_DEVICE": "1"}
    words = ["simulate", "corrosion.toml", "--paths", "1000", "--json"]
    done = subprocess.run(
        [os.environ["PATINA_MPIEXEC"], "-n", "2", PROGRAM, *words],
        env=os.environ | allowed | second_is_idle,
        capture_output=True,
        text=True,
        timeout=120,
    )
    result = json.loads(done.stdout)["results"][0]
    assert result["backend"] == "cuda"
    assert re.match("rank 1 ran on cpu: .* does not match the CPU", result["warnings"][0])


def test_devices_says_why_a_gpu_would_not_be_used():
    second_is_idle = os.environ | {"PATINA_PTX_DEVICES": "2", "PATINA_PTX_IDLE_DEVICE": "1"}
    found = document("devices", env=second_is_idle)
    assert "why_unused" not in found["gpus"][0]
    assert "does not match the CPU" in found["gpus"][1]["why_unused"]
    assert re.fullmatch(r"1\d\.\d+, /.*libnvrtc.*", found["nvrtc"])
    assert "cuda 1 is not used, because" in run("devices", env=second_is_idle).stdout
    hidden = os.environ | {"PATINA_PTX_DEVICES": "0", "CUDA_VISIBLE_DEVICES": "7"}
    assert "CUDA_VISIBLE_DEVICES=7" in run("devices", env=hidden).stdout


def kernels_compiled_by(line, tmp_path):
    cache = tmp_path / "cache"
    found = document(line + " --backend cuda", env=os.environ | {"PATINA_CACHE_DIR": str(cache)})
    assert digits(found) == digits(document(line + " --backend cpu"))
    return len(list(cache.iterdir()))


def test_a_sweep_compiles_once_whatever_its_values(tmp_path):
    line = "simulate defect.toml --paths 500 --sweep model.parameters.depth=0,1,2.5,7"
    assert kernels_compiled_by(line, tmp_path) == 1


def test_a_fleet_compiles_once_and_has_the_digits_of_the_cpu(tmp_path):
    assert kernels_compiled_by("simulate defect.toml --each defects.csv --paths 300", tmp_path) == 1


def test_a_fleet_of_a_built_in_model_is_shared_among_gpus():
    Path("parts.csv").write_text("threshold\n" + "".join(f"0.{n}\n" for n in range(11, 40)))
    line = "simulate corrosion.toml --each parts.csv --paths 700 --batch 5000 --backend"
    two = document(line, "cuda", env=os.environ | {"PATINA_PTX_DEVICES": "2"})
    assert two["fleet"]["details"] == "PTX interpreter, PTX interpreter"
    assert digits(two) == digits(document(line, "cpu"))


def test_a_method_on_populations_has_the_digits_of_the_cpu(tmp_path):
    line = "simulate poisson.toml --method array-rqmc --paths 320"
    assert kernels_compiled_by(line, tmp_path) == 1


def test_a_prediction_compiles_once_and_has_the_digits_of_the_cpu(tmp_path):
    line = "predict hidden-crack.toml --inspections hidden-crack.csv --specimen W3 --observed 2"
    assert kernels_compiled_by(line + " --paths 1024", tmp_path) == 1


@pytest.mark.parametrize(
    "line",
    [
        "maintain age-replacement.toml --points 50 --paths 256",
        "optimize inspection-plan.toml --vary interval=10:25 --minimize cost --paths 32",
        "sensitivity limit-state.toml --paths 2000",
    ],
)
def test_a_decision_compiles_once_and_has_the_digits_of_the_cpu(line, tmp_path):
    assert kernels_compiled_by(line, tmp_path) == 1
