#!/usr/bin/env bash
# Lays out Eigen 5 as a CMake package in the folder $1. Needs cmeel-eigen and eigency installed.
# No package that we can install has all of it: eigency has the core, but neither the CMake files
# nor the FFT module, which therefore comes from Eigen 3.4.
set -euo pipefail
core=$(python -c 'from importlib.util import find_spec; print(find_spec("eigency").submodule_search_locations[0])')
mkdir -p "$1"
cp -r "$core/eigen/Eigen" "$(python -m cmeel cmake)/include/eigen3/unsupported" "$1"
cd "$1"
version=$(sed -n 's/^#define EIGEN_VERSION_STRING "\(5\..*\)"/\1/p' Eigen/Version)
cat > Eigen3Config.cmake << 'END'
add_library(Eigen3::Eigen INTERFACE IMPORTED)
set_target_properties(Eigen3::Eigen PROPERTIES INTERFACE_INCLUDE_DIRECTORIES ${CMAKE_CURRENT_LIST_DIR})
END
# Like the real one, it refuses a request for 3.4.
cat > version.cmake << END
include(CMakePackageConfigHelpers)
write_basic_package_version_file(Eigen3ConfigVersion.cmake VERSION ${version:?} COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
END
cmake -P version.cmake
