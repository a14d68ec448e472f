cmake_minimum_required(VERSION 3.18...3.31)
project(sage_closures LANGUAGES NONE)

option(SAGE_CLOSURES_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

# Without the tools for the kernel, the package still installs and counts in Python.
macro(skip_kernel missing)
  message(WARNING "Found no ${missing}: sage-closures will use its slow Python sweep.")
  return()
endmacro()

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

find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
if(NOT Python_Development.Module_FOUND)
  skip_kernel("Python headers")
endif()
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS kernel/*.cpp)
nanobind_add_module(_sage_closures_kernel NOMINSIZE ${sources})
target_link_libraries(_sage_closures_kernel PRIVATE Threads::Threads)
target_compile_options(_sage_closures_kernel PRIVATE -Wall -Wextra)
if(SAGE_CLOSURES_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_sage_closures_kernel PRIVATE ${sanitizers} -O1 -g -D_GLIBCXX_ASSERTIONS)
  target_link_options(_sage_closures_kernel PRIVATE ${sanitizers})
endif()

# A top-level module: Python started inside a checkout finds the sources first, and must
# still find the kernel.
install(TARGETS _sage_closures_kernel LIBRARY DESTINATION .)
