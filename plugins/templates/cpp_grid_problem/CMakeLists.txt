cmake_minimum_required(VERSION 3.18)
project(bratu LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(bratu bratu.cpp)
