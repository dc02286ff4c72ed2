# Defines glowgraph::glowgraph and glowgraph::static, for the build folder and for an installed copy alike.
# The caller sets the variables with the files' names, as build.cmake does. A last argument may be GLOBAL.
function(glowgraph_add_targets include_folder shared_folder library_folder)
    add_library(glowgraph::glowgraph SHARED IMPORTED ${ARGN})
    set_target_properties(glowgraph::glowgraph PROPERTIES
        IMPORTED_LOCATION "${shared_folder}/${shared_name}"
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")
    if(import_name)
        set_target_properties(glowgraph::glowgraph PROPERTIES IMPORTED_IMPLIB "${library_folder}/${import_name}")
    elseif(APPLE)
        set_target_properties(glowgraph::glowgraph PROPERTIES IMPORTED_SONAME "@rpath/${shared_name}")
    else()
        set_target_properties(glowgraph::glowgraph PROPERTIES IMPORTED_SONAME "${shared_name}")
    endif()

    add_library(glowgraph::static STATIC IMPORTED ${ARGN})
    set_target_properties(glowgraph::static PROPERTIES
        IMPORTED_LOCATION "${library_folder}/${static_name}"
        INTERFACE_INCLUDE_DIRECTORIES "${include_folder}"
        INTERFACE_LINK_LIBRARIES "${system_libraries}")
endfunction()
