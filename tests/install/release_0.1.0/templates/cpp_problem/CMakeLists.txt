cmake_minimum_required(VERSION 3.18)
project(pendulum LANGUAGES CXX)

find_package(phisd REQUIRED)
phisd_add_plugin(pendulum pendulum.cpp)
