# The rows of scripts/kernels for the architecture `sm`, from demangled PTX and ptxas's report.

function model_in(line) {
  match(line, /(Corrosion|Crack)<(float|double)>/)
  return substr(line, RSTART, RLENGTH) (line ~ /Maintained/ ? ", maintained" : "")
}

function least(a, b) { return a < b ? a : b }

/\.entry / { model = model_in($0); part = /probe_step/ ? "step" : /simulate_paths/ ? "whole" : "" }
/^\t[a-z@].*;/ && part == "step" { ++instructions[model] }
/^\t[a-z@].*\.f64/ && part == "whole" { ++doubles[model] }

/Compiling entry/ { model = /simulate_paths/ ? model_in($0) : ""; part = "" }
/spill stores/ && model != "" { spills[model] = $1 + $5 }
/Used [0-9]+ registers/ && model != "" { registers[model] = $5 }

END {
  # A multiprocessor's limits. A block has 256 threads, and about 28 KB for its queues and bins.
  threads = sm == 75 ? 1024 : sm == 80 || sm == 90 || sm == 100 ? 2048 : 1536
  kilobytes = sm == 75 ? 64 : sm == 80 ? 164 : threads == 2048 ? 228 : 100
  for (model in registers) {
    blocks = least(int(256 / (int((registers[model] + 7) / 8) * 8)), threads / 256)
    blocks = least(blocks, int(kilobytes / (model ~ /double/ ? 41 : 29)))
    occupancy = 100 * 256 * blocks / threads
    printf "| sm_%s | `%s` | %d | %d | %d%% | %d | %d |\n", sm, model, registers[model], spills[model], occupancy,
      instructions[model] / 2, doubles[model] | "sort"
    if (spills[model] > 0 || (model ~ /float/ && (doubles[model] > 0 || (occupancy < 50 && !(sm >= 100 && model ~ /maintained/))))) failed = 1
    ++rows
  }
  close("sort")
  exit failed || rows == 0
}
