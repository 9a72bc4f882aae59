# Installs the program, and the library as one shared object, so that a program that uses it needs
# none of Patina's own dependencies to build.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

file(CONFIGURE OUTPUT shared_library.cpp CONTENT "")
add_library(patina_shared SHARED ${patina_BINARY_DIR}/shared_library.cpp)
target_link_libraries(patina_shared PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,patina_library>)
target_include_directories(patina_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(patina_shared INTERFACE cxx_std_20)
set_target_properties(patina_shared PROPERTIES
  OUTPUT_NAME patina EXPORT_NAME patina VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_dependencies(patina patina_shared)  # so that what scripts/run has built can be installed

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/patina)
write_basic_package_version_file(patinaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS patina)
install(TARGETS patina_shared EXPORT patina)
install(DIRECTORY include/patina TYPE INCLUDE)
install(EXPORT patina FILE patinaConfig.cmake NAMESPACE patina:: DESTINATION ${package_folder})
install(FILES ${patina_BINARY_DIR}/patinaConfigVersion.cmake DESTINATION ${package_folder})
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Patina project")
set(CPACK_PACKAGE_DESCRIPTION "The program, the C++ library with its CMake package, and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
