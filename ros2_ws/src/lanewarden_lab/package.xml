<?xml version="1.0"?>
<package format="3">
  <name>lanewarden_lab</name>
  <version>0.1.0</version>
  <description>Lanewarden's simulator, replay, reports and command line.</description>
  <maintainer email="maintainers@users.noreply.lanewarden.example">Lanewarden maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>lanewarden</exec_depend>
  <exec_depend>lanewarden_ros</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
