<?xml version="1.0"?>
<package format="3">
  <name>lanewarden_ros</name>
  <version>0.1.0</version>
  <description>Lanewarden's nodes, launch files, config and model.</description>
  <maintainer email="maintainers@users.noreply.lanewarden.example">Lanewarden maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>lanewarden</exec_depend>
  <exec_depend>lanewarden_msgs</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
