# A helper program, so that LLVM costs the main one neither start-up time nor memory.
include(${PROJECT_SOURCE_DIR}/scripts/cmake/find-clang.cmake)
set(TRACECOUNT_CLANG_PACKAGE clang-${LLVM_VERSION_MAJOR} CACHE INTERNAL "")

# The headers that programs are compiled with are built in, as pairs of a name and a text.
function(build_in_headers folder table)
  file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*)
  set(rows "")
  foreach(name ${names})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${name})
    file(READ ${folder}/${name} text)
    string(APPEND rows "{\"${name}\", R\"header(${text})header\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT ${table} CONTENT "@rows@" @ONLY)
endfunction()
build_in_headers(${CMAKE_CURRENT_SOURCE_DIR}/headers headers.inc)
build_in_headers(${PROJECT_SOURCE_DIR}/core/migrations/c/headers released_headers.inc)

# The runtime is compiled without line tables, so that a message names the user's line that called it.
find_program(TRACECOUNT_CLANG NAMES clang-${LLVM_VERSION_MAJOR} clang HINTS ${LLVM_TOOLS_BINARY_DIR} NO_CACHE REQUIRED)
find_program(TRACECOUNT_LLVM_LINK NAMES llvm-link HINTS ${LLVM_TOOLS_BINARY_DIR} NO_CACHE REQUIRED)
file(GLOB runtime_sources CONFIGURE_DEPENDS runtime/*/*.c runtime/*/*.cpp)
# Exceptions may pass through what is in throwing/. It comes first, since the linker keeps the first copy of a template.
file(GLOB throwing_sources runtime/throwing/*.cpp)
list(PREPEND runtime_sources ${throwing_sources})
list(REMOVE_DUPLICATES runtime_sources)
file(GLOB_RECURSE runtime_headers CONFIGURE_DEPENDS runtime/*.h)
set(runtime_parts "")
foreach(source ${runtime_sources})
  get_filename_component(name ${source} NAME)
  set(dialect -ffreestanding)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES x86_64)
    list(APPEND dialect -mcx16)
  endif()
  if(name MATCHES "cpp$")
    set(dialect -std=c++17 -fsized-deallocation)
    if(name MATCHES cxx14)
      list(APPEND dialect -std=c++14)
    endif()
    if(NOT source IN_LIST throwing_sources)
      list(APPEND dialect -fno-exceptions)
    endif()
  endif()
  add_custom_command(
    OUTPUT ${name}.bc
    COMMAND ${TRACECOUNT_CLANG} -c -emit-llvm -O0 -Xclang -disable-O0-optnone ${dialect} -fwrapv -fno-stack-protector
            -I${CMAKE_CURRENT_SOURCE_DIR}/runtime -Wall -Werror -o ${name}.bc ${source}
    DEPENDS ${source} ${runtime_headers})
  list(APPEND runtime_parts ${name}.bc)
endforeach()
add_custom_command(
  OUTPUT runtime_bitcode.inc
  COMMAND ${TRACECOUNT_LLVM_LINK} -o runtime.bc ${runtime_parts}
  COMMAND ${CMAKE_COMMAND} -D FROM=runtime.bc -D TO=runtime_bitcode.inc -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${runtime_parts} embed.cmake)

file(GLOB sources CONFIGURE_DEPENDS *.cpp clang/*.cpp source/*.cpp passes/*.cpp passes/*/*.cpp lowering/*.cpp ../migrations/c/*.cpp)
add_executable(tracecount-c ${sources} runtime_bitcode.inc)
tracecount_configure(tracecount-c)
set_target_properties(tracecount-c PROPERTIES UNITY_BUILD_BATCH_SIZE 20)
# LLVM does the heavy work, and the runtime is one long string.
target_compile_options(tracecount-c PRIVATE $<$<CONFIG:Release>:-O1> -Wno-overlength-strings)
target_include_directories(tracecount-c SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS} ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(tracecount-c PRIVATE TRACECOUNT_LLVM_BIN="${LLVM_TOOLS_BINARY_DIR}")
target_link_libraries(tracecount-c PRIVATE tracecount::core fmt::fmt nlohmann_json::nlohmann_json ${TRACECOUNT_CLANG_LIBRARY} LLVM ${CMAKE_DL_LIBS})
target_link_options(tracecount-c PRIVATE -Wl,--gc-sections -Wl,--as-needed)
set_target_properties(tracecount-c PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/tracecount)
install(TARGETS tracecount-c DESTINATION libexec/tracecount)
