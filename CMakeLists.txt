cmake_minimum_required(VERSION 3.18)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(monoscat VERSION ${version} LANGUAGES CXX)

option(MONOSCAT_PYTHON "Build the Python extension" OFF)
option(MONOSCAT_TESTS "Build the C++ tests (needs doctest)" OFF)
option(MONOSCAT_BENCHMARKS "Build the C++ benchmarks (needs Google Benchmark)" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Takes the parent project's Eigen, a system one, or the one in PyPI's cmeel-eigen.
if(NOT TARGET Eigen3::Eigen)
  # No one request suits the version files of both 3.4.0 and 5.
  find_package(Eigen3 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "monoscat needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}. Set Eigen3_DIR.")
  endif()
endif()
find_package(Threads REQUIRED)
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-fcx-limited-range MONOSCAT_HAS_LIMITED_RANGE)

# Settings for every source file of the library.
function(monoscat_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/include ${PROJECT_SOURCE_DIR}/cpp/src)
  target_link_libraries(${target} PRIVATE Eigen3::Eigen Threads::Threads)
  target_compile_features(${target} PRIVATE cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17)
  target_compile_definitions(${target} PRIVATE EIGEN_DONT_PARALLELIZE)
  # Input checks need NaN to behave, whatever flags a parent project sets.
  target_compile_options(${target} PRIVATE -Wall -Wextra -fno-fast-math -fno-math-errno)
  if(MONOSCAT_HAS_LIMITED_RANGE)
    target_compile_options(${target} PRIVATE -fcx-limited-range)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # False alarms from inside Eigen and the intrinsics headers, and from the unity build.
    target_compile_options(${target} PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized
      -Wno-free-nonheap-object -Wno-subobject-linkage)
  endif()
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/kernels\\.cpp$")
add_library(monoscat_core OBJECT ${sources})
monoscat_configure(monoscat_core)
target_compile_definitions(monoscat_core PRIVATE MONOSCAT_VERSION="${PROJECT_VERSION}")
# Each folder is one translation unit, so that Eigen's templates are instantiated once for all its
# files. Private names must therefore differ within a folder.
set_target_properties(monoscat_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  string(REGEX MATCH "([^/]+)/[^/]+$" matched ${source})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
endforeach()
target_precompile_headers(monoscat_core PRIVATE <Eigen/Core> <functional> <iomanip> <memory> <optional> <vector>)
set(objects $<TARGET_OBJECTS:monoscat_core>)

# The order matters. Of a standard-library function that several objects contain, the linker keeps
# the first, which must be the one that asks least of the processor.
set(variants plain)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  list(APPEND variants avx2 avx512)
  target_compile_definitions(monoscat_core PRIVATE MONOSCAT_X86_KERNELS)
endif()
set(avx2_flags -mavx2 -mfma)
set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512vl)
foreach(variant IN LISTS variants)
  add_library(monoscat_${variant} OBJECT cpp/src/linalg/kernels.cpp)
  monoscat_configure(monoscat_${variant})
  # Eigen treats the unaligned ends of an array one number at a time. Without contraction that
  # rounds like the middle, so that results do not depend on addresses.
  target_compile_options(monoscat_${variant} PRIVATE ${${variant}_flags} -ffp-contract=off)
  target_compile_definitions(monoscat_${variant} PRIVATE
    Eigen=monoscat_eigen_${variant} MONOSCAT_KERNELS=${variant}_kernels MONOSCAT_KERNELS_NAME="${variant}")
  # Eigen 5's own AVX-512 kernels compile slowly and offset null pointers. It gets only small blocks.
  target_compile_definitions(monoscat_${variant} PRIVATE EIGEN_USE_AVX512_GEMM_KERNELS=0 EIGEN_USE_AVX512_TRSM_KERNELS=0)
  list(APPEND objects $<TARGET_OBJECTS:monoscat_${variant}>)
endforeach()

if(MONOSCAT_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  add_library(monoscat_bindings OBJECT ${bindings})
  monoscat_configure(monoscat_bindings)
  target_link_libraries(monoscat_bindings PRIVATE pybind11::module)
  target_compile_options(monoscat_bindings PRIVATE -O1)
  set_target_properties(monoscat_bindings PROPERTIES UNITY_BUILD ON)
  # Ours come first, so that the linker keeps the fully optimised copy of shared inline functions.
  list(INSERT objects 1 $<TARGET_OBJECTS:monoscat_bindings>)
  pybind11_add_module(_core MODULE NO_EXTRAS ${objects})
  list(REMOVE_AT objects 1)
  target_link_libraries(_core PRIVATE Threads::Threads)
  install(TARGETS _core LIBRARY DESTINATION monoscat COMPONENT python)
endif()

if(NOT SKBUILD OR MONOSCAT_TESTS OR MONOSCAT_BENCHMARKS)
  # Shared, with hidden symbols: a static library's Eigen code could be merged with the caller's.
  add_library(monoscat SHARED ${objects})
  add_library(monoscat::monoscat ALIAS monoscat)
  include(GNUInstallDirs)
  target_include_directories(monoscat INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(monoscat PUBLIC Eigen3::Eigen PRIVATE Threads::Threads)
  target_compile_features(monoscat PUBLIC cxx_std_17)
  # The worker threads run the library's code until the process ends.
  target_link_options(monoscat PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-z,nodelete>)
  set_target_properties(monoscat PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

  include(CMakePackageConfigHelpers)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/monoscat)
  configure_package_config_file(cpp/cmake/monoscatConfig.cmake.in monoscatConfig.cmake
    INSTALL_DESTINATION ${package_dir})
  write_basic_package_version_file(monoscatConfigVersion.cmake COMPATIBILITY SameMinorVersion)
  install(TARGETS monoscat EXPORT monoscatTargets)
  install(EXPORT monoscatTargets NAMESPACE monoscat:: DESTINATION ${package_dir})
  install(DIRECTORY cpp/include/monoscat TYPE INCLUDE)
  install(FILES ${PROJECT_BINARY_DIR}/monoscatConfig.cmake ${PROJECT_BINARY_DIR}/monoscatConfigVersion.cmake
    DESTINATION ${package_dir})
endif()

if(MONOSCAT_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(MONOSCAT_BENCHMARKS)
  add_subdirectory(bench)
endif()
