cmake_minimum_required(VERSION 3.18)
project(ring LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(ring ring.cpp)
