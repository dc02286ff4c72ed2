# cmake -S examples/c -B out && cmake --build out
cmake_minimum_required(VERSION 3.20)
project(glowgraph_examples LANGUAGES C CXX)

add_subdirectory(../.. glowgraph)
find_package(Vulkan REQUIRED)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
if(MSVC)
    add_compile_options(/W4 /WX /D_CRT_SECURE_NO_WARNINGS)
else()
    add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror)
endif()

# On Windows this makes arguments and file names UTF-8, as they are elsewhere.
set(engine engine_device.c engine_frame.c)
if(MSVC)
    list(APPEND engine utf-8.manifest)
elseif(WIN32)
    enable_language(RC)
    list(APPEND engine utf-8.rc)
endif()

# Plain C, with the Vulkan loader and the shared library.
add_executable(embed embed.c ${engine})
target_link_libraries(embed PRIVATE glowgraph::glowgraph Vulkan::Vulkan)
if(WIN32)
    # Windows looks for a DLL beside the program.
    add_custom_command(TARGET embed POST_BUILD VERBATIM
        COMMAND "${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:glowgraph::glowgraph>" "$<TARGET_FILE_DIR:embed>")
endif()

# C++, with volk and the static library.
find_path(VOLK_INCLUDE_DIR volk.h HINTS ${Vulkan_INCLUDE_DIRS} PATH_SUFFIXES volk Volk)
if(VOLK_INCLUDE_DIR)
    add_executable(embed_volk embed_volk.cpp ${engine} "${VOLK_INCLUDE_DIR}/volk.c")
    set_source_files_properties("${VOLK_INCLUDE_DIR}/volk.c" PROPERTIES COMPILE_OPTIONS -w) # It is not our code.
    target_include_directories(embed_volk SYSTEM PRIVATE "${VOLK_INCLUDE_DIR}" ${Vulkan_INCLUDE_DIRS})
    target_compile_definitions(embed_volk PRIVATE ENGINE_USES_VOLK "LOOK_FILE=\"${PROJECT_SOURCE_DIR}/look.toml\"")
    target_link_libraries(embed_volk PRIVATE glowgraph::static ${CMAKE_DL_LIBS})
else()
    message(WARNING "The C++ example is left out, since volk.h was not found. Debian has it in libvulkan-volk-dev.")
endif()
