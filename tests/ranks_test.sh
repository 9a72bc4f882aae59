#!/usr/bin/env bash
# Runs the program $2 under the launcher $1, on the examples in $3.
set -euo pipefail
launcher=$1 patina=$2 examples=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_plm=isolated

digits() { grep -E '"(value|error|paths|stays)"'; }
on_ranks() { "$launcher" -n "$1" "$patina" "${@:2}"; }

for run in "corrosion.toml --target-error 0.01" "inspected-crack.toml --paths 20001" "tank.toml --paths 1" \
  "corrosion-formulas.toml --method array-rqmc --paths 9001" "heated-room.toml --method splitting --paths 20001"; do
  read -ra words <<<"$run"
  arguments=(simulate "$examples/${words[0]}" "${words[@]:1}" --json)
  on_ranks 2 "${arguments[@]}" >"$work/shared"
  grep -q 'the first of 2 ranks' "$work/shared"
  "$patina" "${arguments[@]}" | digits | diff - <(digits <"$work/shared")
done

# A checkpoint passes from two ranks to three, and to one process.
corrosion=(simulate "$examples/corrosion.toml" --json --paths)
on_ranks 2 "${corrosion[@]}" 1e5 --checkpoint "$work/saved" >/dev/null
on_ranks 3 "${corrosion[@]}" 2e5 --checkpoint "$work/saved" >/dev/null
diff <("$patina" "${corrosion[@]}" 3e5 --checkpoint "$work/saved" | digits) <("$patina" "${corrosion[@]}" 3e5 | digits)

# So it is with a fleet.
fleet=(simulate "$examples/defect.toml" --each "$examples/defects.csv" --json)
on_ranks 2 "${fleet[@]}" --paths 3001 --checkpoint "$work/fleet" >"$work/shared"
grep -q 'the first of 2 ranks' "$work/shared"
diff <(on_ranks 3 "${fleet[@]}" --paths 7001 --checkpoint "$work/fleet" | digits) \
  <("$patina" "${fleet[@]}" --paths 7001 | digits)

# A mistake is reported once, and no rank is left waiting.
if on_ranks 2 simulate "$work/absent.toml" 2>"$work/errors"; then exit 1; fi
[[ $(grep -c '^error:' "$work/errors") == 1 ]]
