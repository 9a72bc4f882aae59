patina_layer(patina_study
  SOURCES common/statistics.cpp study/law.cpp
  USES Boost::headers fmt::fmt OpenMP::OpenMP_CXX)

patina_layer(patina_engine
  SOURCES engine/backend.cpp engine/bins.cpp engine/build_model.cpp engine/chain_sampler.cpp
          engine/monte_carlo.cpp engine/pilot.cpp engine/runner.cpp engine/sample.cpp
          engine/trajectory.cpp
  USES patina_study patina_cpu patina_cuda)

# The solvers link neither the engine nor the kernels.
patina_layer(patina_pde
  SOURCES pde/characteristics.cpp pde/coating.cpp pde/discretisation.cpp pde/law_nodes.cpp
          pde/pde.cpp pde/refinement.cpp pde/renewal.cpp pde/time_table.cpp
  USES patina_study)
target_compile_options(patina_pde PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

patina_layer(patina_quantization
  SOURCES quantization/exit_law.cpp quantization/projection.cpp quantization/quantization.cpp
          quantization/quantized_chain.cpp quantization/training.cpp
  USES patina_study nanoflann::nanoflann)
