# Has Cargo build the libraries, and installs them as the CMake package `kinoweld`.
cmake_minimum_required(VERSION 3.16)
project(kinoweld VERSION 0.1.0 LANGUAGES C)
include(CMakePackageConfigHelpers)

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "kinoweld is built with Rust; install it from https://rustup.rs")
endif()
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(profile dev)
  set(built "${CMAKE_CURRENT_BINARY_DIR}/debug")
else()
  set(profile release)
  set(built "${CMAKE_CURRENT_BINARY_DIR}/release")
endif()
set(shared "${CMAKE_SHARED_LIBRARY_PREFIX}kinoweld${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(static "${CMAKE_STATIC_LIBRARY_PREFIX}kinoweld${CMAKE_STATIC_LIBRARY_SUFFIX}")

add_custom_target(libraries ALL
  COMMAND "${CARGO}" build --locked --profile ${profile} --target-dir "${CMAKE_CURRENT_BINARY_DIR}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

configure_package_config_file(kinoweld-config.cmake.in kinoweld-config.cmake INSTALL_DESTINATION lib/cmake/kinoweld)
write_basic_package_version_file(kinoweld-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${built}/${shared}" "${built}/${static}" DESTINATION lib)
install(FILES include/kinoweld.h include/kinoweld.hpp DESTINATION include)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/kinoweld-config.cmake" "${CMAKE_CURRENT_BINARY_DIR}/kinoweld-config-version.cmake"
  DESTINATION lib/cmake/kinoweld)
