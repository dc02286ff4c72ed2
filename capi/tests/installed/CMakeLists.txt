# A project that finds an installed glowgraph. scripts/check-c.sh copies the C example beside it.
cmake_minimum_required(VERSION 3.20)
project(installed C)

find_package(Vulkan REQUIRED)
find_package(glowgraph 0.1 REQUIRED)

foreach(library glowgraph static)
    add_executable(with_${library} embed.c engine_device.c engine_frame.c)
    target_link_libraries(with_${library} PRIVATE glowgraph::${library} Vulkan::Vulkan)
endforeach()
file(COPY "${GLOWGRAPH_SHADER_DIR}/glowgraph.glsl" "${GLOWGRAPH_SHADER_DIR}/glowgraph.hlsl" DESTINATION .)
