"""Where the angles swing, the summary offers only what cures them."""

import numpy as np

from tests.support import about, from_angles, lines, noisy, quat_csv, wander, wxyz

PITCH = np.arange(60, 120, 0.5)


def test_another_order_comes_first_and_then_a_tolerance_that_works(convert):
    text = quat_csv(noisy(from_angles("xyz", [[10, 90, 30]] * 300), 0.12, 0))
    advice = convert(text, "--smooth").err
    assert advice.index("--order best") < advice.index("--lock-tolerance")
    tolerance = advice.split("--lock-tolerance ")[1].split(",")[0]
    assert "swing" not in convert(text, "--smooth", "--lock-tolerance", tolerance).err


def test_no_tolerance_is_offered_to_a_body_that_passes_beside_lock(convert):
    text = quat_csv(about("y", PITCH) * about("z", [2.5]))
    advice = convert(text, "--smooth").err
    assert "swing" in advice and "--lock-tolerance" not in advice
    assert "swing" not in convert(text, "--smooth", "--order", advice.split("--order ")[1][:3]).err


def test_tracks_that_need_different_orders_are_offered_their_own(convert):
    turns = [about(axis, PITCH) * about(off, [2.5]) for axis, off in ("yz", "zx", "xy")]
    header = ",".join(f"{name}_q{letter}" for name in "abc" for letter in "wxyz")
    text = lines(header, np.hstack([wxyz(turn) for turn in turns]))
    assert '--order "*=best"' in convert(text, "--smooth").err
    assert "swing" not in convert(text, "--smooth", "--order", "*=best").err


def test_nothing_is_promised_to_a_body_that_goes_everywhere(convert):
    advice = convert(quat_csv(wander(6000, 1, 9)), "--smooth").err
    assert "No order" in advice and "Try" not in advice


def test_one_jump_is_spoken_of_as_one(convert):
    summary = convert(quat_csv(about("z", [170, 190]))).err
    assert "1 jump over 90° in the angles; --smooth removes it." in summary
