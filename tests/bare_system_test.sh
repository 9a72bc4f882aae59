#!/usr/bin/env bash
# Runs inside the root that .ci/bare-system makes, with the wheels in /wheels and the source in /source.
set -euo pipefail
trap 'echo "failed at line $LINENO" >&2' ERR
cd /tmp
if command -v c++ g++ gcc cc clang nvcc || /sbin/ldconfig -p | grep -E 'fmt|gomp|minpack|toml|cuda|nvrtc'; then
  echo "this system is not bare" && exit 1
fi
python3 -m venv python
export PATH=/tmp/python/bin:$PATH PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels

(! pip install /source 2>&1) | grep 'apt-get install .*g++ .*python3-dev'
(! /source/scripts/run devices 2>&1) | grep -A 3 'the build needs these'

pip install --quiet patina
patina devices | grep 'nvrtc: none.*pip install nvidia-cuda-nvrtc-cu12'
pip install --quiet 'patina[cuda]'
patina devices | grep 'nvrtc: 12.*/site-packages/nvidia/'
patina devices | grep 'no NVIDIA driver'

patina example corrosion | iconv -t UTF-16 | patina compare - | grep 'Verdict: agree'
patina example poisson | patina compare - | grep 'Verdict: agree'
python - <<'END'
import patina

assert "site-packages/nvidia" in patina.devices().json["nvrtc"]
assert patina.compare(patina.example("corrosion")).verdict == "agree"
result = patina.simulate(patina.example("corrosion-formulas"), paths=1e6)
mean, error = result.mean_exit_time
assert abs(mean - 527_577) < 4.5 * error, result
assert "<svg" in result._repr_html_()
END
grep -c '^== ' python/lib/python3*/site-packages/patina-*.dist-info/licenses/THIRD-PARTY.txt
