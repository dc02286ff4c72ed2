# Installs the headers, the libraries, the shader includes, a CMake package and a pkg-config file.
# Both of the last two find the rest from where they are, so `--prefix` works and an installed copy can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(include_folder "${CMAKE_INSTALL_INCLUDEDIR}")
set(library_folder "${CMAKE_INSTALL_LIBDIR}")
set(shader_folder "${CMAKE_INSTALL_DATADIR}/glowgraph")
set(package_folder "${library_folder}/cmake/glowgraph")
if(import_name)
    set(shared_folder "${CMAKE_INSTALL_BINDIR}")
else()
    set(shared_folder "${library_folder}")
endif()

install(DIRECTORY include/ DESTINATION "${include_folder}" FILES_MATCHING PATTERN "*.h")
install(FILES shaders/glowgraph.glsl shaders/glowgraph.hlsl DESTINATION "${shader_folder}")
install(FILES LICENSE-MIT LICENSE-APACHE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/glowgraph")
install(PROGRAMS "${built}/${shared_name}" DESTINATION "${shared_folder}")
foreach(name IN ITEMS ${static_name} ${import_name} ${link_name})
    install(FILES "${built}/${name}" DESTINATION "${library_folder}")
endforeach()

# `cmake --install --strip` only strips what CMake has linked itself.
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" OR (MINGW AND CMAKE_C_COMPILER_ID STREQUAL "GNU"))
    string(CONFIGURE [[
        if(CMAKE_INSTALL_DO_STRIP)
            get_filename_component(shared "@shared_folder@/@shared_name@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
            get_filename_component(static "@library_folder@/@static_name@" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
            execute_process(COMMAND "@CMAKE_STRIP@" "$ENV{DESTDIR}${shared}" COMMAND_ERROR_IS_FATAL ANY)
            execute_process(COMMAND "@CMAKE_STRIP@" --strip-unneeded "$ENV{DESTDIR}${static}" COMMAND_ERROR_IS_FATAL ANY)
        endif()
    ]] strip @ONLY)
    install(CODE "${strip}")
endif()

set(generated "${PROJECT_BINARY_DIR}/package")
configure_package_config_file(capi/cmake/glowgraphConfig.cmake.in "${generated}/glowgraphConfig.cmake"
    INSTALL_DESTINATION "${package_folder}" PATH_VARS include_folder library_folder shared_folder shader_folder)
write_basic_package_version_file("${generated}/glowgraphConfigVersion.cmake" COMPATIBILITY AnyNewerVersion)
install(FILES "${generated}/glowgraphConfig.cmake" "${generated}/glowgraphConfigVersion.cmake" capi/cmake/targets.cmake
    DESTINATION "${package_folder}")

file(RELATIVE_PATH pc_includes "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH pc_shaders "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_DATADIR}/glowgraph")
list(TRANSFORM system_libraries PREPEND -l OUTPUT_VARIABLE pc_libraries)
list(JOIN pc_libraries " " pc_libraries)
configure_file(capi/cmake/glowgraph.pc.in "${generated}/glowgraph.pc" @ONLY)
install(FILES "${generated}/glowgraph.pc" DESTINATION "${library_folder}/pkgconfig")
