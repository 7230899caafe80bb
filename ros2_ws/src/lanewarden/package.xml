<?xml version="1.0"?>
<package format="3">
  <name>lanewarden</name>
  <version>0.1.0</version>
  <description>Lane perception, lane keeping and the safe stop, free of ROS.</description>
  <maintainer email="maintainers@users.noreply.lanewarden.example">Lanewarden maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
