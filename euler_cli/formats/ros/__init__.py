"""ROS 1 bags, ROS 2 bags and MCAP.

rosbags parses the definitions, decodes the messages and reads SQLite bags. The chunks of .bag and
.mcap files are walked here: its readers hold an index entry for every message of a ROS 1 bag,
unpack chunks without a limit, and refuse an MCAP file that holds anything but ROS 2 messages.
"""

from euler_cli.errors import require

require("rosbags", "ros", "Reading a ROS bag or MCAP file")
