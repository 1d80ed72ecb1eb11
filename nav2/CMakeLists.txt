cmake_minimum_required(VERSION 3.16)
project(kinoweld_nav2 C CXX)

foreach(package ament_cmake kinoweld nav2_core nav2_costmap_2d nlohmann_json pluginlib rclcpp sensor_msgs)
  find_package(${package} REQUIRED)
endforeach()

add_library(kinoweld_nav2 SHARED src/plugin.cpp src/path_planner.cpp)
target_compile_features(kinoweld_nav2 PRIVATE cxx_std_17)
# Statically, so that the planner server needs no further library on its path.
target_link_libraries(kinoweld_nav2 kinoweld::static nlohmann_json::nlohmann_json)
if(TARGET nav2_core::nav2_core)
  # Lyrical's headers need it.
  target_compile_features(kinoweld_nav2 PRIVATE cxx_std_20)
  target_link_libraries(kinoweld_nav2 nav2_core::nav2_core pluginlib::pluginlib ${sensor_msgs_TARGETS})
else()
  # Up to Jazzy, nav2_core exports no target.
  ament_target_dependencies(kinoweld_nav2 nav2_core nav2_costmap_2d pluginlib rclcpp sensor_msgs)
endif()

pluginlib_export_plugin_description_file(nav2_core plugin.xml)
install(TARGETS kinoweld_nav2 LIBRARY DESTINATION lib)
install(FILES nav2_params.yaml DESTINATION share/kinoweld_nav2)
ament_package()
