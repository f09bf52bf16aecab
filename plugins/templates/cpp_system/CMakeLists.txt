cmake_minimum_required(VERSION 3.18)
project(advection LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(advection advection.cpp)
