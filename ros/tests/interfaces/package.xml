<?xml version="1.0"?>
<package format="3">
  <name>PACKAGE</name>
  <version>0.0.0</version>
  <description>The interfaces of this package that the tests need, declared from their published fields.</description>
  <maintainer email="kinoweld@example.invalid">kinoweld</maintainer>
  <license>Not for distribution</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
