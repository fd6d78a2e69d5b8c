# A program that steps a simulation of its own, built against an installed dissipa.
cmake_minimum_required(VERSION 3.21)
project(dumbbells LANGUAGES CXX)

find_package(dissipa REQUIRED)

add_executable(dissipa-dumbbells main.cpp)
target_link_libraries(dissipa-dumbbells PRIVATE dissipa::dissipa)
