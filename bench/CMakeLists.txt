add_executable(patina_bench cases.cpp main.cpp memory.cpp scalar_corrosion.cpp scalar_crack.cpp
               scalar_tank.cpp)
target_link_libraries(patina_bench PRIVATE patina::patina benchmark::benchmark)
target_compile_definitions(patina_bench PRIVATE
  PATINA_EXAMPLES="${patina_SOURCE_DIR}/examples" PATINA_PROGRAM="$<TARGET_FILE:patina>")
add_dependencies(patina_bench patina)
set_target_properties(patina_bench PROPERTIES UNITY_BUILD ${PATINA_UNITY_BUILD})
target_compile_options(patina_bench PRIVATE -O1)

# The baselines get all that the compiler can give them.
set_source_files_properties(scalar_corrosion.cpp scalar_crack.cpp scalar_tank.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-march=native;-ffp-contract=fast")

add_executable(patina_baseline EXCLUDE_FROM_ALL baseline_main.cpp scalar_corrosion.cpp scalar_crack.cpp)
add_executable(patina_coverage EXCLUDE_FROM_ALL coverage.cpp)
foreach(program patina_baseline patina_coverage)
  target_link_libraries(${program} PRIVATE patina_library)
  target_compile_definitions(${program} PRIVATE PATINA_EXAMPLES="${patina_SOURCE_DIR}/examples")
endforeach()
