# Each layer is compiled as a few large files, to parse the headers once. So the private names of
# a layer's files must differ.
set(CMAKE_UNITY_BUILD ${PATINA_UNITY_BUILD})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)

patina_layer(patina_study
  SOURCES common/cores.cpp common/sobol.cpp common/statistics.cpp common/suggestion.cpp study/crack.cpp study/law.cpp
          study/maintenance.cpp study/nataf.cpp study/paris.cpp study/process.cpp
          study/random_inputs.cpp study/readings.cpp
  USES Boost::headers Eigen3::Eigen fmt::fmt OpenMP::OpenMP_CXX)

target_compile_definitions(patina_study PUBLIC EIGEN_DONT_PARALLELIZE)

patina_layer(patina_fem
  SOURCES fem/analysis.cpp fem/discretisation.cpp fem/material.cpp fem/mesh.cpp fem/plate.cpp
          fem/plate_model.cpp
  USES patina_study)

patina_layer(patina_formula
  SOURCES formula/derivative.cpp formula/enclosure.cpp formula/functions.cpp formula/graph.cpp
          formula/inputs.cpp formula/law_table.cpp formula/laws.cpp formula/machine.cpp
          formula/parser.cpp formula/process_paths.cpp formula/tape.cpp formula/tokens.cpp
  USES patina_study)

patina_layer(patina_pdmp
  SOURCES pdmp/audit.cpp pdmp/dates.cpp pdmp/guard.cpp pdmp/integration.cpp pdmp/margin.cpp
          pdmp/motion.cpp pdmp/programs.cpp pdmp/pulses.cpp pdmp/stepper.cpp pdmp/stepping.cpp
          pdmp/switches.cpp pdmp/traits.cpp pdmp/under_rule.cpp
  USES patina_formula)

patina_layer(patina_engine
  SOURCES engine/backend.cpp engine/bins.cpp engine/build_corrosion.cpp engine/build_crack.cpp
          engine/build_maintained.cpp engine/chain_sampler.cpp engine/crack_cells.cpp
          engine/degradation.cpp engine/formula_chains.cpp engine/formula_degradation.cpp
          engine/formula_model.cpp engine/host_program.cpp engine/monte_carlo.cpp engine/pilot.cpp
          engine/policy.cpp engine/runnable.cpp engine/runner.cpp engine/sample.cpp
          engine/black_box_model.cpp engine/estimates.cpp engine/setup.cpp engine/state_summary.cpp
          engine/instantaneous.cpp engine/simulator_group.cpp engine/trajectory.cpp
          engine/audited_paths.cpp engine/identical_paths.cpp engine/numerics.cpp
          engine/numerical_errors.cpp engine/path_differences.cpp
  USES patina_pdmp patina_cpu patina_cuda)

# The solvers link neither the engine nor the kernels.
patina_layer(patina_pde
  SOURCES pde/pde.cpp pde/refinement.cpp
          pde/corrosion/characteristics.cpp pde/corrosion/coating.cpp
          pde/corrosion/discretisation.cpp pde/corrosion/law_nodes.cpp
          pde/corrosion/remaining_life.cpp pde/corrosion/renewal.cpp pde/corrosion/solver.cpp
          pde/corrosion/time_table.cpp
          pde/crack/lattice.cpp pde/crack/mesh.cpp pde/crack/occupancy.cpp pde/crack/solver.cpp
          pde/crack/transport.cpp
  USES patina_study)
target_compile_options(patina_pde PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

patina_layer(patina_quantization
  SOURCES quantization/exit_law.cpp quantization/projection.cpp quantization/quantization.cpp
          quantization/quantized_chain.cpp quantization/splitting.cpp quantization/training.cpp
  USES patina_study nanoflann::nanoflann)

patina_layer(patina_reliability
  SOURCES reliability/cornell.cpp reliability/curvature.cpp reliability/descent.cpp
          reliability/design_points.cpp reliability/form.cpp reliability/formula_limit_state.cpp
          reliability/lifetime.cpp reliability/limit_state.cpp reliability/reliability.cpp
          reliability/crossing.cpp reliability/phi2.cpp reliability/report.cpp
          reliability/response_surface.cpp
  USES patina_formula)

patina_layer(patina_sampling
  SOURCES sampling/directional.cpp sampling/importance.cpp sampling/mixture.cpp sampling/noise.cpp
          sampling/plan.cpp sampling/point_sets.cpp sampling/rare_events.cpp sampling/replicates.cpp
          sampling/sampling.cpp sampling/scores.cpp sampling/subset.cpp
  USES patina_engine patina_reliability)

patina_layer(patina_maintenance
  SOURCES maintenance/advice.cpp maintenance/cell_problem.cpp maintenance/grids.cpp
          maintenance/partition.cpp maintenance/stopping.cpp
  USES patina_quantization)

patina_layer(patina_calibration
  SOURCES calibration/calibration.cpp calibration/chosen_crack.cpp
          calibration/fitted_curve.cpp calibration/growth_curve.cpp
          calibration/jump_rules.cpp calibration/least_squares.cpp calibration/misfit.cpp
          calibration/modes.cpp calibration/specimen_fit.cpp
  USES patina_quantization ${CMINPACK_LIBRARY})
target_include_directories(patina_calibration SYSTEM PRIVATE ${CMINPACK_INCLUDE_DIR})

patina_layer(patina_prediction
  SOURCES prediction/bayesian.cpp prediction/cross_validation.cpp prediction/dynamics.cpp
          prediction/forced_jump.cpp prediction/forecast.cpp prediction/life_sample.cpp
          prediction/prediction.cpp prediction/regression.cpp prediction/safeguards.cpp
          prediction/surprise.cpp
  USES patina_calibration)

patina_layer(patina_tables
  SOURCES io/cell_text.cpp io/csv.cpp io/curve_columns.cpp io/curve_reader.cpp
          io/measurement_columns.cpp io/measurement_headings.cpp io/measurement_layout.cpp
          io/measurement_reader.cpp io/number_text.cpp io/output_file.cpp io/owned_file.cpp
          io/measurement_conditions.cpp io/table.cpp
          io/text_file.cpp io/vtk.cpp
  USES patina_study Iconv::Iconv)

patina_layer(patina_documents
  SOURCES io/checkpoint_file.cpp io/corrosion_reader.cpp io/crack_json.cpp io/crack_reader.cpp io/field.cpp
          io/fingerprint.cpp io/formula_reader.cpp io/json.cpp io/law_reader.cpp
          io/limit_state_reader.cpp io/maintenance_files.cpp io/maintenance_json.cpp
          io/observed_state.cpp io/pdmp_reader.cpp io/plate_reader.cpp io/sealed_file.cpp
          io/function_reader.cpp io/inputs_reader.cpp io/study_json.cpp io/study_reader.cpp
          io/settings.cpp io/slips.cpp io/study_writer.cpp io/checkpoint_format_1.cpp
  USES patina_fem patina_formula patina_tables nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)

# The public API.
patina_layer(patina_library
  SOURCES api/compare.cpp api/cracks.cpp api/maintenance.cpp api/model.cpp api/patina.cpp
          api/study.cpp compare/judge.cpp
  USES patina_documents patina_maintenance patina_pde patina_prediction patina_sampling)
add_library(patina::patina ALIAS patina_library)
foreach(layer patina_documents patina_library)
  target_compile_definitions(${layer} PRIVATE PATINA_VERSION="${PROJECT_VERSION}")
endforeach()

patina_layer(patina_report
  SOURCES sweep/sweep.cpp sweep/sweep_files.cpp report/page.cpp
          report/drawing/bars.cpp report/drawing/canvas.cpp report/drawing/chart.cpp
          report/drawing/field.cpp report/drawing/scale.cpp
          report/text/crack_summary.cpp report/text/description.cpp report/text/lifetime_summary.cpp
          report/text/maintenance_summary.cpp report/text/numbers.cpp
          report/text/reliability_summary.cpp report/text/summary.cpp report/text/sweep_summary.cpp
          report/text/verdict.cpp
          report/figures/accuracy.cpp report/figures/curves.cpp report/figures/limit_states.cpp
          report/figures/paths.cpp report/figures/reruns.cpp
          report/pages/crack_pages.cpp report/pages/lifetime_page.cpp
          report/pages/maintenance_pages.cpp report/pages/sweep_page.cpp
  USES patina_library)

patina_embed_examples(examples.cpp)
patina_layer(patina_examples SOURCES ${CMAKE_CURRENT_BINARY_DIR}/examples.cpp)

patina_layer(patina_cli
  SOURCES cli/arguments.cpp cli/benchmark.cpp
          cli/command_forms.cpp cli/crack_commands.cpp cli/devices.cpp cli/example_command.cpp
          cli/exports.cpp cli/maintenance_commands.cpp cli/output_files.cpp cli/report_file.cpp
          cli/study_commands.cpp cli/study_file.cpp cli/sweep_command.cpp cli/terminal.cpp
  USES patina_examples patina_report CLI11::CLI11)

# These run once, and would be slow to optimise in full.
foreach(layer patina_cli patina_report)
  target_compile_options(${layer} PRIVATE -O0)
endforeach()
if(PATINA_FUZZ)  # the layers that read input
  foreach(layer patina_documents patina_formula patina_pdmp patina_study patina_tables)
    target_compile_options(${layer} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
endif()
foreach(layer patina_documents patina_formula patina_pdmp)
  target_compile_options(${layer} PRIVATE -O1)
endforeach()

# Only the program knows of MPI, so the library needs none.
add_library(patina_main OBJECT cli/main.cpp cli/shared_run.cpp)
target_compile_options(patina_main PRIVATE -O1)
target_link_libraries(patina_main PRIVATE patina_cli)
if(MPI_CXX_FOUND)
  set(patina_ranks ${CMAKE_CURRENT_SOURCE_DIR}/cli/with_mpi.cpp)
  set(patina_mpi MPI::MPI_CXX)
else()
  set(patina_ranks ${CMAKE_CURRENT_SOURCE_DIR}/cli/without_mpi.cpp)
endif()
set(patina_ranks ${patina_ranks} PARENT_SCOPE)
set(patina_mpi ${patina_mpi} PARENT_SCOPE)
add_executable(patina $<TARGET_OBJECTS:patina_main> ${patina_ranks})
target_link_libraries(patina PRIVATE patina_cli ${patina_mpi})
set_target_properties(patina PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${patina_BINARY_DIR})

if(pybind11_FOUND)
  add_subdirectory(python)
endif()
