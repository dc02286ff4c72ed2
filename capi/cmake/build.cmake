# Has Cargo build both libraries, and puts them in the folder `built` under their final names.

find_program(GLOWGRAPH_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT GLOWGRAPH_CARGO)
    message(FATAL_ERROR "glowgraph is built by cargo, which was not found. Install Rust from https://rustup.rs")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/system.cmake")

# The names do not follow the version, since every later library works in place of an earlier one.
set(built "${PROJECT_BINARY_DIR}/lib")
set(import_name "")
set(link_name "")
set(rustc_flags "")
if(MSVC)
    set(cargo_shared_name glowgraph.dll)
    set(shared_name glowgraph.dll)
    set(import_name glowgraph.dll.lib)
    set(static_name glowgraph.lib)
    set(system_libraries ntdll userenv ws2_32 dbghelp)
elseif(MINGW)
    set(cargo_shared_name glowgraph.dll)
    set(shared_name glowgraph.dll)
    set(import_name libglowgraph.dll.a)
    set(static_name libglowgraph.a)
    set(system_libraries ntdll userenv ws2_32 dbghelp)
elseif(APPLE)
    set(cargo_shared_name libglowgraph.dylib)
    set(shared_name libglowgraph.dylib)
    set(static_name libglowgraph.a)
    set(system_libraries "")
    set(rustc_flags "-Clink-arg=-Wl,-install_name,@rpath/${shared_name}")
elseif(ANDROID)
    # An app can only package libraries whose names end in .so, and threads are part of Android's C library.
    set(cargo_shared_name libglowgraph.so)
    set(shared_name libglowgraph.so)
    set(static_name libglowgraph.a)
    set(system_libraries dl m log)
    # Newer phones have pages of 16 KiB.
    set(rustc_flags "-Clink-arg=-Wl,-soname,${shared_name}" -Clink-arg=-Wl,-z,max-page-size=16384)
elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(cargo_shared_name libglowgraph.so)
    set(shared_name libglowgraph.so.0)
    set(link_name libglowgraph.so)
    set(static_name libglowgraph.a)
    set(system_libraries pthread dl m)
    set(rustc_flags "-Clink-arg=-Wl,-soname,${shared_name}")
else()
    message(FATAL_ERROR "glowgraph's CMake files know MSVC, MinGW, Apple's systems and those that use ELF, such as Linux")
endif()

set(cargo_flags --locked --package glowgraph-capi --profile "${GLOWGRAPH_CARGO_PROFILE}")
get_filename_component(cargo_folder "${GLOWGRAPH_CARGO_TARGET_DIR}" ABSOLUTE BASE_DIR "${CMAKE_BINARY_DIR}")
list(APPEND cargo_flags --target-dir "${cargo_folder}")
if(rust_target)
    list(APPEND cargo_flags --target "${rust_target}")
    string(APPEND cargo_folder "/${rust_target}")
    list(APPEND rustc_flags ${linker_flags})
endif()
string(REGEX REPLACE "^dev$" debug profile_folder "${GLOWGRAPH_CARGO_PROFILE}")
string(APPEND cargo_folder "/${profile_folder}")

set(cargo_files ${cargo_shared_name} ${import_name} ${static_name})
list(TRANSFORM cargo_files PREPEND "${cargo_folder}/")
file(MAKE_DIRECTORY "${built}")

# Only Cargo knows what is out of date, so it runs in every build. It leaves files that are current untouched.
# Under make, it would find a job server that it cannot reach, and warn of it.
add_custom_target(glowgraph_cargo
    COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS ${cargo_environment}
            "${GLOWGRAPH_CARGO}" rustc ${cargo_flags} -- ${rustc_flags}
    BYPRODUCTS ${cargo_files}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)

set(finish COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_folder}/${cargo_shared_name}" ${shared_name})
if(import_name)
    list(APPEND finish COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_folder}/${import_name}" ${import_name})
endif()
if(link_name)
    list(APPEND finish COMMAND "${CMAKE_COMMAND}" -E create_symlink ${shared_name} ${link_name})
endif()
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    # Cargo's archive exports all of Rust's standard library, which would clash with other Rust code in a program.
    # So what our functions need of it becomes one object, in which every other symbol is local. The group of
    # sections that a linker would share with that other code is dissolved, and LLVM's bitcode is dropped.
    set(header "${PROJECT_SOURCE_DIR}/include/glowgraph.h")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
    file(STRINGS "${header}" functions REGEX "^[a-z].*[ *]glowgraph_[a-z_]+\\(")
    list(TRANSFORM functions REPLACE "^.*[ *](glowgraph_[a-z_]+)\\(.*$" "--undefined=\\1")
    list(APPEND finish
        COMMAND "${CMAKE_LINKER}" -r --gc-sections ${functions}
                --whole-archive "${cargo_folder}/${static_name}" -o glowgraph.o
        COMMAND "${CMAKE_OBJCOPY}" --wildcard "--keep-global-symbol=glowgraph_*"
                --remove-section=.group --remove-section=.llvmbc --remove-section=.llvmcmd glowgraph.o
        COMMAND "${CMAKE_COMMAND}" -E rm -f ${static_name}
        COMMAND "${CMAKE_AR}" rcs ${static_name} glowgraph.o
        COMMAND "${CMAKE_COMMAND}" -E rm glowgraph.o)
else()
    list(APPEND finish COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_folder}/${static_name}" ${static_name})
endif()

set(libraries ${shared_name} ${import_name} ${static_name})
list(TRANSFORM libraries PREPEND "${built}/")
add_custom_command(OUTPUT ${libraries} ${finish} DEPENDS ${cargo_files} WORKING_DIRECTORY "${built}"
    COMMENT "Finishing glowgraph's libraries" VERBATIM)
add_custom_target(glowgraph_libraries ALL DEPENDS ${libraries})
add_dependencies(glowgraph_libraries glowgraph_cargo)
