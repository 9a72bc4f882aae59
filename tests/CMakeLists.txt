find_package(GTest REQUIRED)
include(GoogleTest)

patina_layer(patina_test_support SOURCES support/program.cpp USES patina_cli GTest::gmock)
target_compile_definitions(patina_test_support PUBLIC
  PATINA_EXAMPLES="${patina_SOURCE_DIR}/examples" PATINA_PROGRAM="$<TARGET_FILE:patina>")
# The tests' own code is slower to build than to run.
target_compile_options(patina_test_support PUBLIC -O0)

# A test program, whose tests get the prefix and the label `name`.
function(patina_tests name)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE patina_test_support GTest::gtest_main)
  add_dependencies(${name}_tests patina)
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    DISCOVERY_TIMEOUT 60 PROPERTIES LABELS ${name} TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

patina_tests(unit
  include/corrosion_test.cpp include/draw_test.cpp include/math_test.cpp kernels/cpu_test.cpp
  kernels/generated_source_test.cpp kernels/interpreter_test.cpp
  host/formula_test.cpp host/limit_state_test.cpp host/own_code_test.cpp host/pdmp_cli_test.cpp
  host/pdmp_events_test.cpp host/cli_test.cpp host/crack_cli_test.cpp host/crack_model_test.cpp
  host/cross_validation_test.cpp host/curve_reader_test.cpp host/fit_test.cpp host/judge_test.cpp
  host/maintenance_cli_test.cpp host/measurement_reader_test.cpp host/monte_carlo_test.cpp
  host/output_test.cpp host/pde_test.cpp
  host/predict_test.cpp host/quantization_test.cpp host/study_reader_test.cpp
  host/form_test.cpp host/law_test.cpp host/reliability_cli_test.cpp host/sampling_test.cpp
  host/time_variant_test.cpp host/checkpoint_test.cpp host/fem_test.cpp)

target_link_libraries(unit_tests PRIVATE patina_generator)
target_compile_definitions(unit_tests PRIVATE PATINA_HAS_CUDA=$<BOOL:${PATINA_HAS_CUDA}>)

patina_tests(validation
  validation/error_bars_test.cpp validation/formulas_test.cpp validation/gaussian_grids_test.cpp
  validation/known_answers_test.cpp validation/maintenance_test.cpp validation/virkler_test.cpp
  validation/calculix_test.cpp validation/plate_test.cpp validation/rare_events_test.cpp
  ../bench/scalar_corrosion.cpp ../bench/scalar_tank.cpp)

set_target_properties(unit_tests validation_tests PROPERTIES
  UNITY_BUILD ${PATINA_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 10)
set_source_files_properties(host/formula_test.cpp host/fem_test.cpp validation/calculix_test.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

patina_tests(device kernels/device_test.cpp)

if(TARGET patina_shared)
  add_test(NAME installed.RunsAndBuildsAModelInCpp COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed_test.sh
           ${patina_BINARY_DIR} ${patina_SOURCE_DIR}/examples)
  set_tests_properties(installed.RunsAndBuildsAModelInCpp PROPERTIES LABELS installed)
endif()

if(TARGET patina_python)
  foreach(topic manual overrides package reports terminal)
    add_test(NAME python.${topic} WORKING_DIRECTORY ${patina_SOURCE_DIR}
             COMMAND Python::Interpreter -B -m pytest -q -rs tests/python/test_${topic}.py)
    set_tests_properties(python.${topic} PROPERTIES LABELS python TIMEOUT 900 ENVIRONMENT
      "PYTHONPATH=${patina_BINARY_DIR}/python;PATINA_PROGRAM=$<TARGET_FILE:patina>;OMP_WAIT_POLICY=passive")
  endforeach()
endif()

if(MPI_CXX_FOUND AND MPIEXEC_EXECUTABLE)
  add_test(NAME ranks.GiveTheDigitsOfOneProcess COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/ranks_test.sh
           ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:patina> ${patina_SOURCE_DIR}/examples)
  set_tests_properties(ranks.GiveTheDigitsOfOneProcess PROPERTIES LABELS ranks TIMEOUT 300)
endif()

# scripts/fuzz links the first with libFuzzer; here all are only built, for the linter's sake.
patina_layer(patina_linted SOURCES fuzz/formula_fuzzer.cpp ../examples/own-model/main.cpp
  ../host/cli/without_mpi.cpp USES patina_library)

# The launcher needs the Toolkit's headers, but not nvcc.
find_package(CUDAToolkit 12.8 QUIET)
if(NOT CUDAToolkit_FOUND)
  message(STATUS "No CUDA Toolkit: the launcher's tests are left out")
  return()
endif()
find_package(Boost REQUIRED COMPONENTS context)

# The back end's own sources, as C++. Their objects take the place of patina_cuda in the link.
set(cuda_sources algorithms.cu cuda_simulator.cu find_devices.cpp formula_simulator.cu nearest.cu)
list(TRANSFORM cuda_sources PREPEND ${patina_SOURCE_DIR}/kernels/cuda/)
set_source_files_properties(${cuda_sources} PROPERTIES
  LANGUAGE CXX COMPILE_OPTIONS "-O1;-include;${CMAKE_CURRENT_SOURCE_DIR}/launcher/prelude.hpp")
set_source_files_properties(launcher/scheduler.cpp PROPERTIES COMPILE_OPTIONS -O2)
set_source_files_properties(../bench/kernel_probe.cu PROPERTIES  # for the linter alone
  LANGUAGE CXX COMPILE_OPTIONS "-include;${CMAKE_CURRENT_SOURCE_DIR}/launcher/prelude.hpp")
add_library(patina_probe OBJECT EXCLUDE_FROM_ALL ../bench/kernel_probe.cu)
patina_tests(launcher
  ${cuda_sources} kernels/device_test.cpp launcher/backend_test.cpp launcher/curand_test.cpp
  launcher/generated_kernels.cpp launcher/launcher_test.cpp launcher/machine.cpp
  launcher/scheduler.cpp)
list(GET CUDAToolkit_INCLUDE_DIRS 0 cuda_headers)
target_include_directories(launcher_tests SYSTEM PRIVATE ${cuda_headers} ${cuda_headers}/cccl)
target_include_directories(patina_probe SYSTEM PRIVATE ${cuda_headers} ${cuda_headers}/cccl)
target_link_libraries(patina_probe PRIVATE patina_generator)
target_compile_definitions(launcher_tests PRIVATE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(launcher_tests PRIVATE -fno-strict-aliasing)  # as for nvcc's shared memory
if(PATINA_SANITIZE)  # a misaligned access is harmless here, and a fault on a GPU
  set_property(SOURCE ${cuda_sources} APPEND PROPERTY COMPILE_OPTIONS -fsanitize=alignment)
endif()
target_link_libraries(launcher_tests PRIVATE patina_generator Boost::context ${CMAKE_DL_LIBS})

# Generated source is built while the tests run, and calls back into the launcher.
set_target_properties(launcher_tests PROPERTIES ENABLE_EXPORTS ON)
string(JOIN " " host_compile "'${CMAKE_CXX_COMPILER}' -std=c++20 -O1 -shared -fPIC -ffp-contract=off"
  "-fno-strict-aliasing '-I${patina_SOURCE_DIR}' '-I${patina_SOURCE_DIR}/include'"
  "-isystem '${cuda_headers}' -isystem '${cuda_headers}/cccl' -include tests/launcher/prelude.hpp")
set_property(SOURCE launcher/generated_kernels.cpp PROPERTY
  COMPILE_DEFINITIONS PATINA_HOST_COMPILE="${host_compile}")
