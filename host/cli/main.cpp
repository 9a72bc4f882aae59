#include "host/cli/program.hpp"

int main(int argc, char** argv) { return patina::cli::run_program(argc, argv); }
