<?xml version="1.0"?>
<package format="3">
  <name>kinoweld_nav2</name>
  <version>0.1.0</version>
  <description>A Nav2 planner plugin for cars, differential drives and their trailers. It needs the C library kinoweld.</description>
  <!-- The format demands both. These are ROS's placeholders, for the project's owner to replace. -->
  <maintainer email="todo@todo.todo">TODO</maintainer>
  <license>TODO: License declaration</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <build_depend>nlohmann-json-dev</build_depend>
  <depend>nav2_core</depend>
  <depend>nav2_costmap_2d</depend>
  <depend>pluginlib</depend>
  <depend>rclcpp</depend>
  <depend>sensor_msgs</depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
