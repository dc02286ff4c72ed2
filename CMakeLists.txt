# Builds glowgraph's C library with Cargo. docs/c.md has the targets and the options.
cmake_minimum_required(VERSION 3.20)

file(STRINGS include/glowgraph.h version REGEX "^#define GLOWGRAPH_VERSION_(MAJOR|MINOR|PATCH) ")
list(TRANSFORM version REPLACE "^.* " "")
list(JOIN version "." version)
project(glowgraph VERSION ${version} DESCRIPTION "Real-time bloom and glare for Vulkan" LANGUAGES C)

set(GLOWGRAPH_CARGO_PROFILE capi CACHE STRING "Cargo's profile: capi is optimised, and dev is for debugging glowgraph")
set(GLOWGRAPH_CARGO_TARGET "" CACHE STRING "Rust's name for the system to build for, if it does not follow from CMake's toolchain")
set(GLOWGRAPH_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's folder, which builds may share")
option(GLOWGRAPH_INSTALL "Whether cmake --install installs glowgraph" ON)

include(capi/cmake/build.cmake)

include(capi/cmake/targets.cmake)
glowgraph_add_targets("${PROJECT_SOURCE_DIR}/include" "${built}" "${built}" GLOBAL)
add_dependencies(glowgraph::glowgraph glowgraph_libraries)
add_dependencies(glowgraph::static glowgraph_libraries)
set(GLOWGRAPH_SHADER_DIR "${PROJECT_SOURCE_DIR}/shaders" CACHE INTERNAL "Holds glowgraph.glsl and glowgraph.hlsl")

if(GLOWGRAPH_INSTALL)
    include(capi/cmake/install.cmake)
endif()
