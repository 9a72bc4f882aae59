pybind11_add_module(patina_python NO_EXTRAS keywords.cpp module.cpp)
target_link_libraries(patina_python PRIVATE patina_library)
target_compile_options(patina_python PRIVATE -O0)
target_link_options(patina_python PRIVATE LINKER:--exclude-libs,ALL)

# With the sources copied beside the module, build/python is a path to import from.
set(package ${patina_BINARY_DIR}/python/patina)
set_target_properties(patina_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
foreach(file __init__.py _cracks.py _lifetimes.py _maintenance.py _results.py _study.py)
  configure_file(patina/${file} ${package}/${file} COPYONLY)
endforeach()
