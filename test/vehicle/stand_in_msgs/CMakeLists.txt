# Stand-ins for other projects' messages, written from their field lists. They are the same on the wire.
# The packages are made in the build folder, so that colcon never takes one for the real thing.
cmake_minimum_required(VERSION 3.20)
project(stand_ins)

foreach(package ackermann_msgs autoware_control_msgs autoware_vehicle_msgs autoware_perception_msgs)
  set(folder "${CMAKE_BINARY_DIR}/sources/${package}")
  file(COPY "${package}/" DESTINATION "${folder}")
  configure_file(package.xml.in "${folder}/package.xml" @ONLY)
  configure_file(package.cmake.in "${folder}/CMakeLists.txt" @ONLY)
  add_subdirectory("${folder}" "${package}")
endforeach()
