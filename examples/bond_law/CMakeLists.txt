# The whole dissipa program with one more style of bond, built against an installed dissipa.
cmake_minimum_required(VERSION 3.21)
project(quartic LANGUAGES CXX)

find_package(dissipa REQUIRED)

add_executable(dissipa-quartic main.cpp)
target_link_libraries(dissipa-quartic PRIVATE dissipa::dissipa)
dissipa_add_kernels(dissipa-quartic quartic.kernels.cpp)
