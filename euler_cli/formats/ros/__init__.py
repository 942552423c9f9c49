"""ROS 1 bags, ROS 2 bags and MCAP.

rosbags knows the standard types, parses definitions and decodes messages. The three containers
are walked here, because its readers hold an index entry for every message of a ROS 1 bag, unpack
chunks without a limit, and refuse a whole ROS 2 bag for one topic that is foreign or undefined.
"""

from euler_cli.errors import require

require("rosbags", "ros", "Reading a ROS bag or MCAP file")
