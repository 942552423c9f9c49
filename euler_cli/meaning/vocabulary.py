"""The words that give a name its meaning, in lower case, for every format alike."""

from euler_cli.rotation.orders import ORDERS, QUAT_ORDERS


def _set_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Rotations, by their form.
QUATERNION = _set_of("quat quats quaternion quaternions qvec").union(QUAT_ORDERS)
ROTATION = _set_of("rot rots rotation rotations orientation orientations ori orient att attitude")
ROTATION_MATRIX = _set_of("dcm rotm rotmat rotmats rmat")
MATRIX = _set_of("mat matrix transform transforms transformation pose extrinsic extrinsics")
EULER = _set_of("euler eul angle angles rpy ypr")
ANGLE = _set_of("angle theta")
ROTVEC = _set_of("rotvec rvec helical")
JOINT_VECTORS = _set_of("pose poses fullpose theta thetas rotvecs rvecs aa")
"""What body models such as SMPL call the rotation vectors of their joints."""
ANY_ROTATION = QUATERNION | ROTATION | ROTATION_MATRIX
IN_AXES = ANY_ROTATION | ROTVEC | _set_of("euler eul rpy ypr roll pitch yaw")
"""Numbers so named change with the axes. Those of an "angle" may be a joint's, and need not."""
SEVERAL_QUATERNIONS = QUATERNION | _set_of("rotations orientations")
"""These make 12 or 16 numbers several quaternions, and no matrix."""

# What looks like a rotation, but is none.
INCREMENT = _set_of("dq delta inc increment")
DERIVED = _set_of(
    "cov covariance var variance std stddev sd sigma uncertainty accuracy dot vel velocity "
    "velocities rate rates speed acc accel acceleration gyro gain bias err error alt"
)
"""Quantities about a rotation."""
CORRECTION = INCREMENT | _set_of("reset offset")
"""Unit quaternions too, but changes to the attitude."""
OTHER_MATRIX = _set_of(
    "cov covariance covar intrinsic intrinsics k proj projection inertia homography distortion "
    "information jacobian"
)
"""Matrices that can be exactly the identity, so that only their names tell."""
INERTIAL = _set_of("gyro gyroscope accel accelerometer magnetometer")
POSE_OF_SIX = _set_of("pose coords coordinates state")
TOOL = _set_of("tcp tool ee eef effector flange cartesian")
"""A robot's tool has a pose of six numbers, of which the first three are a position."""
SECONDARY = CORRECTION | _set_of(
    "setpoint sp target goal desired des command cmd action actions plan error next prev static "
    "initial initialpose init rest calibration calib"
)
"""Poses that are commanded, corrections or fixed, and so not the motion that was recorded."""

# Other things along x, y and z.
POSITION = _set_of(
    "pos position positions translation translations trans transl tvec tvecs location loc origin "
    "center centre xyz t p"
)
VELOCITY = _set_of("v vel velocity velocities")
SENSED = INERTIAL | _set_of(
    "acc acceleration gravity grav gyr mag magn magnetic vel velocity pos position trans "
    "translation temp temperature"
)
LOGGED = SENSED | _set_of("lin linear gps baro bat battery")
"""What a logger may put on lines of their own, between those of its orientation."""
MEASURED = SENSED | _set_of(
    "force torque omega speed rate rates positions location loc scale lat latitude lon longitude "
    "marker pressure humidity voltage altitude distance"
)

# Time.
TIME = _set_of("time times timestamp timestamps stamp stamps datetime elapsed epoch tout")
SHORT_TIME = _set_of("t ts sec secs seconds millis micros")
"""In a column's name, these are a time only where nothing but a unit stands beside them."""
DURATION = _set_of(
    "exposure duration delay latency delta dt diff period interval integration processing compute "
    "execution inference remaining outs"
)
"""These make a time say how long, and not when."""
COUNT = _set_of("frame frames counter index idx sample packet seq")
PACKET_COUNT = _set_of("packet counter")
NO_COUNT = _set_of("header child tracker rate")
"""Beside these, a frame is a coordinate frame or a setting."""

# Bodies.
BODY = _set_of(
    "body rigidbody obj object track tracking tracker instance entity bone joint segment link node "
    "sensor device imu cam camera marker tag fiducial person user actor subject player skeleton "
    "model robot vehicle agent tool controller hand child childframe"
)
GROUP = BODY | _set_of("id name label serial trial take episode")
"""What a column may be called that tells the bodies or the takes of one table apart."""

# What stands beside an array, and describes it.
NAME_LISTS = _set_of("name names label labels joints bodies segments")
HEADING_LISTS = _set_of("column columns cols colnames header headers colheaders fields components")
CONVENTION = _set_of("order ordering convention format layout")

# Words that do not say whose rotation or position it is.
NOT_IN_TRACK_NAMES = (ANY_ROTATION - _set_of("rots rotmats")).union(
    EULER, ROTVEC, _set_of("mat matrix transform element vector value col")
)
"""These are left out of the output's column names, so the set must never change."""
OF_NO_POSITION = POSITION.union(
    ROTATION, _set_of("pose field transform value unit m mm cm meters metres")
)
OF_NO_BODY = ANY_ROTATION.union(
    EULER,
    ROTVEC,
    (order.axes for order in ORDERS),
    _set_of("deg degrees rad radians matrix transform pose field"),
    _set_of("body global local world imu sensor"),
)
