"""Less usual names of angles, and angles with none."""

import pytest

from tests.support import close


@pytest.mark.parametrize(
    "header",
    [
        "azimuth,pitch,roll",
        "Heading,Pitch,Bank",
        "azimuth,elevation,roll",
        "Y,P,R",
        "kappa,phi,omega",
    ],
)
def test_other_words_for_the_angles_are_put_on_their_axes(convert, header):
    run = convert(f"t,{header},speed\n0,30,20,10,5\n", "--from-order", "xyz", "--strict")
    close(run.angles, [[10, 20, 30]])


def test_such_words_go_by_position_in_an_order_that_gives_them_other_axes(convert):
    run = convert("azimuth,pitch,roll\n30,20,10\n", "--from-order", "ZXY", "--order", "ZXY")
    close(run.angles, [[30, 20, 10]])


@pytest.mark.parametrize("header", ["roll,elevation,heading,speed,n", "p,q,r,y,n"])
def test_words_that_may_mean_something_else_are_no_angles(convert, header):
    assert convert(f"{header}\n10,1500,30,4,1\n", "--from-order", "xyz").code == 1


def test_a_time_and_steady_angles_are_no_scaled_quaternion(convert):
    run = convert("0.0,10,20,170\n0.1,10,20,170\n0.2,10,20,170\n")
    assert "--columns 2-4" in run.err and "--normalize" not in run.err
