<library path="kinoweld_nav2">
  <class type="kinoweld_nav2::Planner" base_class_type="nav2_core::GlobalPlanner">
    <description>Drivable paths for cars, differential drives and their trailers.</description>
  </class>
</library>
