"""What the build and the scripts say and choose on other machines, which stand-in programs play."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT

ROWS = [
    line.split()
    for line in (ROOT / "cmake/packages.txt").read_text().splitlines()
    if not line.startswith("#")
]
BASICS = "awk bash cat dirname env flock head id mkdir readlink rm sed touch"


def program(name, script):
    file = Path(name)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"#!{shutil.which('bash')}\n{script}\n")
    file.chmod(0o755)
    return file.resolve()


def said(words, **environment):
    done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=200)
    return done.returncode, " ".join((done.stdout + done.stderr).split())


def configured(*options, **environment):
    words = [shutil.which("cmake"), "-S", ROOT, "-B", "build", "-G", "Ninja", *options]
    quick = [f"-DPATINA_{part}=OFF" for part in ("BENCHMARKS", "MPI", "PYTHON", "TESTS")]
    return said([*words, *quick], **(os.environ | environment))


def test_the_environment_has_each_package_in_its_least_version():
    listed = dict(
        re.findall(r"^  - ([\w-]+)>?=(\S+)", (ROOT / "environment.yml").read_text(), re.M)
    )
    assert len(ROWS) > 20
    assert int(listed.pop("gxx")) >= 11
    assert {conda: least for _, _, conda, least in ROWS if conda != "gxx"}.items() <= listed.items()


def test_an_old_compiler_gets_one_message():
    compiler = shutil.which(os.environ.get("CXX", "g++"))
    versions = " ".join(f"-U{name} -D{name}=8" for name in ("__GNUC__", "__clang_major__"))
    status, text = configured(CXX=program("old/g++", f'exec {compiler} {versions} -w "$@"'))
    assert status != 0 and text.count("CMake Error") == 1
    assert re.search(r"(GCC|Clang) 8\.\S+ \(\S+old/g\+\+\) is too old: Patina needs GCC 11", text)


def test_all_missing_libraries_are_named_at_once():
    absent = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Eigen3", "fmt")]
    status, text = configured(*absent)
    assert status != 0 and text.count("CMake Error") == 1
    assert "apt-get install libeigen3-dev libfmt-dev " in text
    assert "conda install -c conda-forge 'eigen>=3.4' 'fmt>=9' " in text


@pytest.mark.parametrize(
    ("release", "failure", "reason"),
    [
        ("11.5", "", "is of CUDA 11.5, which is too old"),
        ("12.0", "a.h:1:2: error: #error -- unsupported GNU version! And so on", "GNU version"),
        ("12.4", "fatal error: nvrtc.h: No such file or directory", "nvrtc.h: No such file"),
    ],
)
def test_the_build_and_the_program_say_why_nvcc_is_not_used(release, failure, reason):
    script = f'[[ $1 == --version ]] && echo "release {release}," && exit; echo "{failure}"; exit 1'
    nvcc = program("cuda/nvcc", script)
    status, text = configured(CUDACXX=nvcc)
    assert status == 0 and text.count("CMake Warning") == 1
    assert re.search(f"Patina will not use a GPU, since .*{reason}", text)
    assert reason in Path("build/kernels/why_no_cuda.cpp").read_text()
    status, text = configured("-DPATINA_CUDA=ON", CUDACXX=nvcc)
    assert status != 0 and reason in text


APT = {
    "dpkg-query": '[[ -f installed || $3 != libfmt-dev ]] && echo "install ok installed 1:99"',
    "dpkg": "[[ ${2%%.*} -ge ${4%%.*} ]]",
    "apt-cache": 'echo "  Candidate: $FMT"',
    "apt-get": '[[ $* != *install* ]] || echo "$*" >installed',
    "sudo": '[[ $1 == -n ]] || exec "$@"',
}
CONDA = {"conda": 'echo "$*" >created; mkdir -p "$5"'}


def chosen(programs, **environment):
    shutil.copytree(ROOT / "scripts", "scripts", dirs_exist_ok=True)
    shutil.copytree(ROOT / "cmake", "cmake", dirs_exist_ok=True)
    shutil.copy(ROOT / "environment.yml", ".")
    for name, script in programs.items():
        program(f"bin/{name}", script)
    for name in BASICS.split():
        program(f"bin/{name}", f'exec {shutil.which(name)} "$@"')
    script = (
        'set -euo pipefail; source scripts/setup.sh; provide_for_tests; echo "took $toolchain."'
    )
    return said([shutil.which("bash"), "-c", script], PATH=Path("bin").resolve(), **environment)


def test_apt_is_taken_where_it_has_what_is_missing():
    status, text = chosen(APT | CONDA, FMT="9.1")
    assert status == 0 and "took system." in text
    assert Path("installed").read_text().endswith("--no-install-recommends libfmt-dev\n")


@pytest.mark.parametrize(
    ("programs", "reason"), [(APT | CONDA, "apt does not offer libfmt-dev>=9"), (CONDA, "no apt")]
)
def test_conda_is_taken_where_apt_will_not_do(programs, reason):
    status, text = chosen(programs, FMT="8.1")
    assert status == 0 and reason in text and "/build/conda." in text
    assert {"fmt>=9", "cuda-nvcc", "--override-channels"} <= set(
        Path("created").read_text().split()
    )
    assert not Path("installed").exists()


def test_an_active_environment_is_taken_as_it_is():
    for _, _, conda, least in ROWS:
        program(f"active/conda-meta/{conda}-{least}-0.json", "")
    status, text = chosen(APT | CONDA, CONDA_PREFIX=Path("active").resolve())
    assert status == 0 and text.endswith("/active.")
    assert not Path("installed").exists() and not Path("created").exists()


@pytest.mark.parametrize(("programs", "count"), [(APT, 1), ({}, len(ROWS))])
def test_failing_both_it_lists_what_is_missing(programs, count):
    status, text = chosen(programs, FMT="8.1")
    listed = text.split("names: ")[1].split(" patina:")[0].split()
    assert status != 0 and "libfmt-dev>=9" in listed and len(listed) == count
