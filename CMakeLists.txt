cmake_minimum_required(VERSION 3.18...3.31)
project(sage_closures LANGUAGES NONE)

set(SAGE_CLOSURES_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
option(SAGE_CLOSURES_REQUIRE_KERNEL "Fail where the kernel cannot be built, as a release must" OFF)

# Without the tools for the kernel, the package still installs and counts in Python.
macro(skip_kernel missing)
  if(SAGE_CLOSURES_REQUIRE_KERNEL)
    message(FATAL_ERROR "Found no ${missing}, and this build must have the kernel.")
  endif()
  message(WARNING "Found no ${missing}: sage-closures will use its slow Python sweep.")
  return()
endmacro()

# The kernel has no modules. To scan for them takes a tool that Clang may lack, and undoes the unity build.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  skip_kernel("C++ compiler")
endif()
enable_language(CXX)
set(CMAKE_CXX_STANDARD 20)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #include <bit>
  #include <span>
  static_assert(std::endian::native == std::endian::little);
  int main() { return std::bit_cast<int>(0.0f) + static_cast<unsigned __int128>(0); }"
  COMPILER_SUITS)
if(NOT COMPILER_SUITS)
  skip_kernel("GCC or Clang with C++20 for a 64-bit little-endian machine")
endif()

find_package(Python 3.10 COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
if(NOT Python_Development.Module_FOUND)
  skip_kernel("Python headers")
endif()

# Both are at the top level: Python started inside a checkout finds the sources first, and must
# still find the kernel and the recount.
set(module _sage_closures_kernel)
set(programs _mace4_bridge_programs)

# pip builds in a fresh folder each time. So the finished kernel is kept in the checkout, under a
# name that changes with everything that went into it. A release is always built anew.
file(GLOB_RECURSE inputs CONFIGURE_DEPENDS kernel/*)
string(JOIN " " recipe "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_CXX_FLAGS}"
  "${CMAKE_MODULE_LINKER_FLAGS} ${CMAKE_BUILD_TYPE} ${CMAKE_SYSTEM} ${CMAKE_OSX_ARCHITECTURES} ${SAGE_CLOSURES_SANITIZE}")
foreach(input ${inputs} ${CMAKE_SOURCE_DIR}/mace4_bridge/recount.cpp ${CMAKE_CURRENT_LIST_FILE})
  file(SHA256 ${input} digest)
  string(SHA256 recipe "${recipe}${digest}")
endforeach()
set(kept ${CMAKE_SOURCE_DIR}/build/kernel-${recipe})
if(SKBUILD AND NOT SAGE_CLOSURES_REQUIRE_KERNEL
   AND EXISTS ${kept}/${module}.${SKBUILD_SOABI}.so AND EXISTS ${kept}/recount)
  install(PROGRAMS ${kept}/${module}.${SKBUILD_SOABI}.so DESTINATION .)
  install(PROGRAMS ${kept}/recount DESTINATION ${programs})
  return()
endif()

find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)
list(FILTER inputs INCLUDE REGEX "\\.cpp$")
set(binding ${inputs})
list(FILTER binding INCLUDE REGEX "/kernel/binding/[^/]*$")
list(REMOVE_ITEM inputs ${binding})
add_library(counting OBJECT ${inputs})
set_target_properties(counting PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(counting PUBLIC kernel)
target_link_libraries(counting PUBLIC Threads::Threads)
target_compile_options(counting PRIVATE -Wall -Wextra -O2)
nanobind_add_module(${module} NOMINSIZE STABLE_ABI ${binding})
# nanobind's own library has another name for the stable ABI, which it uses from Python 3.12 on.
get_target_property(nanobind_library ${module} LINK_LIBRARIES)
list(FILTER nanobind_library INCLUDE REGEX "^nanobind-static")
target_link_libraries(${module} PRIVATE counting)
target_compile_options(${module} PRIVATE -Wall -Wextra -O1)
# Headers take much of the time, so the sources are compiled as three units: the binding, the sweep
# with all that its inner loops call, and the rest. The last two take about equally long.
if(SKBUILD)
  set_target_properties(${nanobind_library} ${module} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_target_properties(counting PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${inputs} PROPERTIES UNITY_GROUP rest)
  list(FILTER inputs INCLUDE REGEX "/kernel/((engines|estimation|rule|storage|support)/[^/]*|symmetry/representative.cpp)$")
  set_source_files_properties(${inputs} PROPERTIES UNITY_GROUP sweep)
endif()
target_compile_options(${nanobind_library} PRIVATE -O1)
if(SAGE_CLOSURES_SANITIZE)
  # The checks on every pointer would take minutes to compile, and "address" finds a bad one too.
  # -Og compiles in half the time of -O1.
  set(sanitizers -fsanitize=${SAGE_CLOSURES_SANITIZE} -fno-sanitize-recover=all
                 -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
  target_compile_options(counting PUBLIC ${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(${module} PRIVATE ${sanitizers})
endif()

install(TARGETS ${module} LIBRARY DESTINATION .)
set(built ${module})

# As a referee would build it, and with nothing of the kernel's.
if(NOT SAGE_CLOSURES_SANITIZE)
  add_executable(recount mace4_bridge/recount.cpp)
  target_link_libraries(recount PRIVATE Threads::Threads)
  target_compile_options(recount PRIVATE -Wall -Wextra -O2)
  install(TARGETS recount RUNTIME DESTINATION ${programs})
  list(APPEND built recount)
endif()

if(SKBUILD)
  # Renamed into place, so that each is whole or absent. A read-only checkout does without.
  foreach(target ${built})
    install(CODE "execute_process(ERROR_QUIET COMMAND sh -c
      [[mkdir -p \"$1\" && cp \"$2\" \"$1/$$\" && mv \"$1/$$\" \"$1/$3\"]] -
      [[${kept}]] [[$<TARGET_FILE:${target}>]] $<TARGET_FILE_NAME:${target}>)")
  endforeach()
endif()
