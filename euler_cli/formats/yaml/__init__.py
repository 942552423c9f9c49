"""YAML: one document, or a stream of messages as ROS prints them."""

from euler_cli.formats.yaml.reader import open_yaml

__all__ = ["open_yaml"]
