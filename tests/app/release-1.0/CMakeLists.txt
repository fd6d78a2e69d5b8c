# A program in the names of release 1.0. The test that builds it writes every_header.kernels.cpp.
cmake_minimum_required(VERSION 3.21)
project(old LANGUAGES CXX)

find_package(dissipa 1.0 REQUIRED)

add_executable(old main.cpp)
target_link_libraries(old PRIVATE dissipa::dissipa HDF5::HDF5)
dissipa_add_kernels(old term.kernels.cpp every_header.kernels.cpp)
