include(GoogleTest)

patina_layer(patina_test_support SOURCES support/program.cpp USES patina_cli GTest::gmock util)
target_compile_definitions(patina_test_support PUBLIC
  PATINA_EXAMPLES="${patina_SOURCE_DIR}/examples" PATINA_PROGRAM="$<TARGET_FILE:patina>")
# The tests' own code is slower to build than to run.
target_compile_options(patina_test_support PUBLIC -O0)

add_library(patina_one_rank OBJECT ../host/cli/without_mpi.cpp)
target_link_libraries(patina_one_rank PRIVATE patina_cli)

# A test program, whose tests get the prefix and the label `name`.
function(patina_tests name)
  add_executable(${name}_tests ${ARGN})
  target_link_libraries(${name}_tests PRIVATE patina_one_rank patina_test_support GTest::gtest_main)
  add_dependencies(${name}_tests patina)
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    DISCOVERY_TIMEOUT 60 PROPERTIES LABELS ${name} TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

patina_sources(unit_sources host kernels)
list(FILTER unit_sources EXCLUDE REGEX "^kernels/cuda/(backend|curand|device)_test")
patina_tests(unit ${unit_sources})
target_compile_definitions(unit_tests PRIVATE PATINA_HAS_CUDA=$<BOOL:${PATINA_HAS_CUDA}>)

patina_sources(validation_sources validation)
patina_tests(validation ${validation_sources} ../bench/scalar_corrosion.cpp ../bench/scalar_tank.cpp)

set_target_properties(unit_tests validation_tests PROPERTIES
  UNITY_BUILD ${PATINA_UNITY_BUILD})
set_source_files_properties(host/formula/formula_test.cpp host/models/plate/fem_test.cpp
  validation/calculix_test.cpp ../bench/scalar_corrosion.cpp ../bench/scalar_tank.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(TARGET patina_shared)
  add_test(NAME installed.RunsAndBuildsAModelInCpp COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed_test.sh
           ${patina_BINARY_DIR} ${patina_SOURCE_DIR}/examples)
  set_tests_properties(installed.RunsAndBuildsAModelInCpp PROPERTIES LABELS installed)
endif()

# The tests of tests/python/test_`topic`.py, which run `program`.
function(patina_python_tests label topic program)
  if(NOT TARGET patina_python)
    return()
  endif()
  add_test(NAME ${label}.${topic} WORKING_DIRECTORY ${patina_SOURCE_DIR}
           COMMAND Python::Interpreter -B -m pytest -q -rs tests/python/test_${topic}.py)
  set(environment PYTHONPATH=${patina_BINARY_DIR}/python PATINA_PROGRAM=$<TARGET_FILE:${program}>
                  PATINA_MPIEXEC=${MPIEXEC_EXECUTABLE} OMP_WAIT_POLICY=passive
                  CXX=${CMAKE_CXX_COMPILER})
  set_tests_properties(${label}.${topic} PROPERTIES LABELS ${label} TIMEOUT 900 ENVIRONMENT "${environment}")
endfunction()

foreach(topic actions building decisions fit fleets generated manual notebook overrides package pinned populations predict
              reports saved_tables structure terminal)
  patina_python_tests(python ${topic} patina)
endforeach()

patina_sources(toys extension)
add_executable(patina_with_toys $<TARGET_OBJECTS:patina_main> ${patina_ranks} ${toys})
target_link_libraries(patina_with_toys PRIVATE patina_cli ${patina_mpi})
target_compile_options(patina_with_toys PRIVATE -O0)
set_target_properties(patina_with_toys PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
patina_python_tests(python extension patina_with_toys)

if(MPI_CXX_FOUND AND MPIEXEC_EXECUTABLE)
  add_test(NAME ranks.GiveTheDigitsOfOneProcess COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/ranks_test.sh
           ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:patina> ${patina_SOURCE_DIR}/examples)
  set_tests_properties(ranks.GiveTheDigitsOfOneProcess PROPERTIES LABELS ranks TIMEOUT 300)
endif()

# scripts/fuzz links each fuzzer with libFuzzer. Here they are only compiled, and only for the linter.
set(fuzzers formula sealed_file study table)
foreach(fuzzer ${fuzzers})
  if(PATINA_FUZZ)
    add_executable(${fuzzer}_fuzzer fuzz/${fuzzer}_fuzzer.cpp)
    target_link_libraries(${fuzzer}_fuzzer PRIVATE patina_library hwy -fsanitize=fuzzer)
    target_compile_definitions(${fuzzer}_fuzzer PRIVATE PATINA_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  endif()
  list(APPEND linted fuzz/${fuzzer}_fuzzer.cpp)
endforeach()
patina_layer(patina_linted SOURCES ${linted} ../examples/own-model/main.cpp USES patina_library)
target_compile_definitions(patina_linted PRIVATE PATINA_TEST_DATA="")
set_target_properties(patina_linted PROPERTIES EXCLUDE_FROM_ALL ON)

# The program as a build without MPI has it.
add_executable(patina_without_mpi $<TARGET_OBJECTS:patina_main>)
target_link_libraries(patina_without_mpi PRIVATE patina_one_rank patina_cli)
add_dependencies(unit_tests patina_without_mpi)
target_compile_definitions(unit_tests PRIVATE PATINA_WITHOUT_MPI="$<TARGET_FILE:patina_without_mpi>")

include(ptx/Interpreter.cmake)
