// The program: runs one command, and turns its outcome into an exit status.
#pragma once

namespace patina::cli {

int run_program(int argc, const char* const* argv);

}  // namespace patina::cli
