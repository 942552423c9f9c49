"""What can mean only one thing is accepted, and a near miss gets the option to type."""

import pytest

from euler_cli.errors import UsageError
from euler_cli.options.spellings import canonical
from euler_cli.options.values import CHOICES
from euler_cli.rotation.orders import parse_order
from tests.support import POSES, quat_csv


def test_every_choice_means_itself():
    for name, choices in CHOICES.items():
        assert [canonical(name, choice, choices) for choice in choices] == list(choices)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--units degrees", "--units deg"),
        ("--units Radians", "--units rad"),
        ("--to quaternion", "--to quat"),
        ("--to rotation_matrix", "--to matrix"),
        ("--keep ALL", "--keep all"),
        ("--output-format ndjson", "--output-format jsonl"),
        ("--output-format .TSV", "--output-format tsv"),
        ("--to quat --to-quat-order x,y,z,w", "--to quat --to-quat-order xyzw"),
        ("--to quat --to-quat-order scalar-last", "--to quat --to-quat-order xyzw"),
        ("--order Three.js", "--order three"),
        ("--order PlugInGait", "--order plug-in-gait"),
        ("--order z-y'-x''", "--order ZYX"),
        ("--order zyx-intrinsic", "--order ZYX"),
    ],
)
def test_another_spelling_gives_the_same_output(convert, typed, meant):
    run = convert(quat_csv(POSES), *typed.split())
    assert (run.code, run.data) == (0, convert(quat_csv(POSES), *meant.split()).data)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--order rpy", ["--order xyz"]),
        ("--order roll,pitch,yaw", ["--order xyz"]),
        ("--order ypr", ["--order ZYX"]),
        ("--from-order 3-2-1", ["--from-order ZYX"]),
        ("--order 313", ["--order zxz", "--order ZXZ"]),
        ("--order z-y-x", ["--order zyx", "--order ZYX"]),
        ("--order untiy", ["--order unity"]),
        ("--order blendr:ZXY", ["--order blender:ZXY"]),
        ("--order intrinsc-zxy", ["--order intrinsic-zxy"]),
        ("--units degres", ["--units deg"]),
        ("--to axis-angle", ["--to rotvec"]),
        ("--on-invalid skip", ["--on-invalid gap"]),
        ("--output-format parqet", ["--output-format parquet"]),
        ("--order bset", ["--order best"]),
        ("--to parquet", ["--output-format parquet"]),
        ("--from ZYX", ["--from-order ZYX"]),
        ("--radians", ["--units rad"]),
        ("--method shoemaker", ["--method shoemake"]),
    ],
)
def test_a_near_miss_gets_the_option_to_type(convert, typed, meant):
    assert convert(quat_csv(POSES), *typed.split()).refused("Did you mean", *meant, code=2)


@pytest.mark.parametrize("typed", ["-xyz", "x-yz", "xxy", "ros:ZYX", "intrinsic-xxy", ""])
def test_what_is_no_order_is_refused(typed):
    with pytest.raises(UsageError, match="is no rotation order"):
        parse_order(typed)


def test_no_guess_is_made_between_the_orders_of_a_quaternion():
    with pytest.raises(UsageError) as refusal:
        canonical("quat_order", "wzyx", CHOICES["quat_order"])
    assert refusal.value.remedy == "Give one of wxyz, xyzw."
