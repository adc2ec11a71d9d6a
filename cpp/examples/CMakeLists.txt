cmake_minimum_required(VERSION 3.18)
project(monoscat_example LANGUAGES CXX)

set(MONOSCAT_SOURCE "" CACHE PATH "A checkout to build along, in place of the installed library")
if(MONOSCAT_SOURCE)
  add_subdirectory(${MONOSCAT_SOURCE} monoscat)
else()
  find_package(monoscat REQUIRED)
endif()

add_executable(embed embed.cpp)
target_link_libraries(embed PRIVATE monoscat::monoscat)
