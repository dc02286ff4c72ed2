# A project that finds an installed glowgraph. The scripts that use it copy the C example beside it.
cmake_minimum_required(VERSION 3.20)
project(installed C)

set(LIBRARIES glowgraph static CACHE STRING "Which of glowgraph's targets to link")

find_package(Vulkan REQUIRED)
find_package(glowgraph 0.1 REQUIRED)

if(MSVC)
    add_compile_options(/W4 /WX)
else()
    add_compile_options(-Wall -Wextra -Werror)
endif()
foreach(library ${LIBRARIES})
    add_executable(with_${library} embed.c engine_device.c engine_frame.c)
    target_link_libraries(with_${library} PRIVATE glowgraph::${library} Vulkan::Vulkan)
endforeach()
if(WIN32)
    get_target_property(dll glowgraph::glowgraph LOCATION)
    file(COPY "${dll}" DESTINATION .)
endif()
file(COPY "${GLOWGRAPH_SHADER_DIR}/glowgraph.glsl" "${GLOWGRAPH_SHADER_DIR}/glowgraph.hlsl" DESTINATION .)
