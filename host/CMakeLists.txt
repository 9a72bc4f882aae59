# The sources are found by their folders, so a new file or folder needs no line here.
patina_sources(unclaimed .)
list(FILTER unclaimed EXCLUDE REGEX "^python/|^cli/(main|with_mpi|without_mpi).cpp")

set(CMAKE_UNITY_BUILD ${PATINA_UNITY_BUILD})

patina_embed_examples(examples.cpp)
patina_layer(patina_library SOURCES ${CMAKE_CURRENT_BINARY_DIR}/examples.cpp
  USES patina_cpu patina_cuda Eigen3::Eigen ${patina_fmt} Iconv::Iconv nanoflann::nanoflann
       nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX tomlplusplus::tomlplusplus ${CMINPACK_LIBRARY}
       ${EXPAT_LIBRARY} ${ZIP_LIBRARY})
add_library(patina::patina ALIAS patina_library)
target_include_directories(patina_library SYSTEM PUBLIC ${BOOST_INCLUDE_DIR})
target_compile_definitions(patina_library PUBLIC EIGEN_DONT_PARALLELIZE)
patina_layer(patina_commands USES patina_library)
patina_layer(patina_cli USES patina_commands CLI11::CLI11)

# Adds to `library` the sources that match `pattern` and that no earlier batch has taken, with the
# compiler's options that follow. A batch is compiled as one file, to parse its headers once, so the
# private names of its files must differ.
function(patina_batch library name pattern)
  set(sources ${unclaimed})
  list(FILTER sources INCLUDE REGEX ${pattern})
  list(REMOVE_ITEM unclaimed ${sources})
  set(unclaimed ${unclaimed} PARENT_SCOPE)
  add_library(patina_${name} OBJECT ${sources})
  target_link_libraries(patina_${name} PRIVATE $<TARGET_PROPERTY:${library},INTERFACE_LINK_LIBRARIES>)
  target_include_directories(patina_${name} PRIVATE ${patina_SOURCE_DIR}/include ${patina_SOURCE_DIR})
  target_include_directories(patina_${name} SYSTEM PRIVATE ${BOOST_INCLUDE_DIR} ${CMINPACK_INCLUDE_DIR}
    ${EXPAT_INCLUDE_DIR} ${ZIP_INCLUDE_DIR})
  target_compile_definitions(patina_${name} PRIVATE
    EIGEN_DONT_PARALLELIZE PATINA_VERSION="${PROJECT_VERSION}")
  target_compile_options(patina_${name} PRIVATE ${ARGN}
    $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>
    $<$<BOOL:${PATINA_FUZZ}>:-fsanitize=fuzzer-no-link>)
  target_sources(${library} PRIVATE $<TARGET_OBJECTS:patina_${name}>)
endfunction()

set(searches "methods/sampling/(directional|importance|mixture|noise|plan|replicates|scores|subset).cpp")

# The longest come first, so that the cores end together.
patina_batch(patina_library algebra
  "^(math|methods/reliability|models/plate/fem)/|/(black_box_model|formula_limit_state).cpp|^${searches}"
  ${hot})
patina_batch(patina_library language
  "^(formula|models/(language|pdmp|limit_state))/|^models/shared/.*_(file|reader).cpp|/filter_program.cpp" ${warm})
patina_batch(patina_library inference "^inference/(fit/(linear|marginal|maximum|newton|sampled|specimen)|predict/(island|pooled)|unknown)" ${hot})
patina_batch(patina_library decisions "^decisions/(actions/(decision_grid|exploration|policy_iteration|stay_runner)|optimize/search|path_values|sensitivity)" ${hot})
patina_batch(patina_library samplers "^methods/sampling/" ${hot})
patina_batch(patina_library forward "^methods/pde/forward/" ${hot})
patina_batch(patina_library fleets "^analyses/fleet/|^output/fleet_" ${hot})
string(JOIN | documents "^(analyses|api|decisions|inference|base/(files|toml)|output|models/crack/readings)/"
  "^(engine|methods|models|study).*[/_](csv|fields|files?|formulas|json|kinds?|model|reader|study|writer).cpp")
patina_batch(patina_library documents ${documents} ${warm})
patina_batch(patina_library solvers "^(base|engine|methods|models|study)/" ${hot}
  $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
patina_batch(patina_commands answers "^(commands|report)/" -O0)
patina_batch(patina_cli program "." -O0)

# Only the program knows of MPI, so the library needs none.
add_library(patina_main OBJECT cli/main.cpp)
target_link_libraries(patina_main PRIVATE patina_cli)
if(MPI_CXX_FOUND)
  set(patina_ranks ${CMAKE_CURRENT_SOURCE_DIR}/cli/with_mpi.cpp)
  set(patina_mpi MPI::MPI_CXX)
else()
  set(patina_ranks ${CMAKE_CURRENT_SOURCE_DIR}/cli/without_mpi.cpp)
endif()
set(patina_ranks ${patina_ranks} PARENT_SCOPE)
set(patina_mpi ${patina_mpi} PARENT_SCOPE)
# The linker keeps the first copy of a template, so the optimised batches come before the others.
add_executable(patina $<TARGET_OBJECTS:patina_solvers> $<TARGET_OBJECTS:patina_fleets>
  $<TARGET_OBJECTS:patina_documents> $<TARGET_OBJECTS:patina_language> $<TARGET_OBJECTS:patina_main>
  ${patina_ranks})
target_link_libraries(patina PRIVATE patina_cli ${patina_mpi})
set_target_properties(patina PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${patina_BINARY_DIR})

if(pybind11_FOUND)
  add_subdirectory(python)
endif()
