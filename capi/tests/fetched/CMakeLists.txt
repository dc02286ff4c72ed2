# A project that fetches glowgraph from the git URL in GLOWGRAPH_URL. scripts/check-c.sh copies the C example beside it.
cmake_minimum_required(VERSION 3.20)
project(fetched C)

find_package(Vulkan REQUIRED)
include(FetchContent)
FetchContent_Declare(glowgraph GIT_REPOSITORY "${GLOWGRAPH_URL}" GIT_TAG main)
FetchContent_MakeAvailable(glowgraph)

add_executable(embed embed.c engine_device.c engine_frame.c)
target_link_libraries(embed PRIVATE glowgraph::glowgraph Vulkan::Vulkan)
file(COPY "${GLOWGRAPH_SHADER_DIR}/glowgraph.glsl" "${GLOWGRAPH_SHADER_DIR}/glowgraph.hlsl" DESTINATION .)
