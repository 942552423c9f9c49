"""YAML: one document, or a stream of messages as ROS prints them."""
