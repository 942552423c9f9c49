import numpy as np
import pytest

from tests.support import (
    ANGLES,
    POSES,
    about,
    close,
    from_angles,
    lines,
    noisy,
    quat_csv,
    wander,
    wxyz,
)

W = wxyz(POSES)
TWO = lines(
    "frame,who,Hip_qw,Hip_qx,Hip_qy,Hip_qz,load,q[0]_qw,q[0]_qx,q[0]_qy,q[0]_qz",
    [[n, "a", *q, 5, *q] for n, q in enumerate(W)],
)
HIP, OTHER = (f"{name}_rx_deg {name}_ry_deg {name}_rz_deg" for name in ("Hip", "q[0]"))


@pytest.mark.parametrize(
    ("options", "header"),
    [
        ("", f"frame who {HIP} load {OTHER}"),
        ("--keep none", f"{HIP} {OTHER}"),
        ("--keep time --group-by who", f"frame who {HIP} {OTHER}"),
        (
            "--keep all --track H*",
            f"frame who Hip_qw Hip_qx Hip_qy Hip_qz {HIP} load q[0]_qw q[0]_qx q[0]_qy q[0]_qz",
        ),
        ("--keep none --track q[0]", OTHER),
        ("--keep none --track hip --names a,b,c", "a b c"),
        ("--keep none --names a,b,c", "Hip_a Hip_b Hip_c q[0]_a q[0]_b q[0]_c"),
        ("--keep none --track Hip --order ZXZ --units rad", "Hip_rz1_rad Hip_rx_rad Hip_rz2_rad"),
        ("--keep none --track Hip --diagnostics", f"{HIP} Hip_lock_margin_deg Hip_error_deg"),
        ("--keep none --track Hip --to quat --to-quat-order xyzw", "Hip_qx Hip_qy Hip_qz Hip_qw"),
        ("--keep time --joint J Hip q[0] --track J", "frame J_rx_deg J_ry_deg J_rz_deg"),
    ],
)
def test_columns_of_the_output(convert, options, header):
    assert convert(TWO, *options.split()).header == header.split()


def test_clashes_and_unknown_names(convert):
    assert convert(TWO, "--track", "Hip", "--names", "load,b,c").refused("load", "--names")
    assert convert(TWO, "--to", "quat", "--keep", "all").refused("Hip_qw", "clash")
    assert convert(TWO, "--names", "a,b").refused("--names", code=2)
    assert convert(TWO, "--track", "Knee").refused("'Knee'", "Hip, q[0]")
    assert convert(TWO, "--group-by", "nope").refused("'nope'", "frame, who")


@pytest.mark.parametrize("form", ["quat", "matrix", "rotvec"])
def test_every_form_is_detected_when_read_back(convert, form):
    run = convert(convert(TWO, "--to", form).out)
    assert run.header == convert(TWO).header and close(run.angles, np.c_[ANGLES, ANGLES], 1e-5)


def test_diagnostics(convert):
    given = np.array([[10, 20, 30], [10, 89.9, 30], [10, 89.9, 90]])
    run = convert(quat_csv(from_angles("xyz", given)), "--diagnostics", "--lock-tolerance", 0.2)
    assert close(run.numbers("lock_margin_deg", "error_deg"), [[70, 0], [0, 0.1], [0, 0.1]])


def test_the_summary(convert):
    quats = wxyz(about("z", [170, 0, -170, 170]))
    quats[1] = np.nan
    assert convert(quat_csv(quats)).err == (
        "take.csv: 4 rows, 1 track (quaternion wxyz) -> extrinsic x-y-z, degrees, method day\n"
        "1 gap kept.\n2 jumps over 90° in the angles; --smooth removes them.\n"
    )
    assert "jump" not in convert(quat_csv(quats), "--smooth").err
    assert convert(quat_csv(quats), "-q").err == ""


def test_smoothing_is_not_promised_for_a_body_that_jumps(convert):
    text = quat_csv(about("z", [0, 120, 170, 190]))
    assert "2 jumps over 90° in the angles; --smooth removes 1 of them" in convert(text).err
    assert "1 jump over 90° in the angles; no smoothing" in convert(text, "--smooth").err


def test_values_may_start_with_a_minus(convert):
    run = convert(quat_csv(POSES[:1]), "--axes", "-x,-y,z", "--reference", "-360,0,0")
    assert close(run.angles, [[-370, -20, 30]])


def test_swings_at_lock_bring_advice_that_works(convert):
    text = quat_csv(noisy(from_angles("xyz", [[10, 90, 30]] * 500), 0.05, 0))
    advice = convert(text, "--smooth").err
    assert "swing near gimbal lock" in advice and "--lock-tolerance 0.25" in advice
    order = advice.split("--order ")[1][:3]
    assert "swing" not in convert(text, "--smooth", "--lock-tolerance", 0.25).err
    assert "swing" not in convert(text, "--smooth", "--order", order).err
    assert "swing" not in convert(quat_csv(about("y", np.arange(1, 720, 7)))).err


@pytest.mark.parametrize(
    "options",
    [
        "--smooth --lock-tolerance 0.25 --solution both --diagnostics",
        "--smooth --order ZXZ --method slabaugh --reference 0,0,720",
        "--smooth --to quat --zero 40",
        "--smooth --fill-gaps 5 --joint J a b --axes z,x,y",
        "--smooth --fill-gaps 3 --lowpass 10 --rate 100 --zero 3",
    ],
)
@pytest.mark.parametrize("grouping", [[], ["--group-by", "who"]])
def test_the_same_bytes_for_any_batch_size_and_thread_count(
    convert, block_bytes, monkeypatch, options, grouping
):
    rng = np.random.default_rng(0)
    hovering = from_angles(
        "xyz", np.c_[np.arange(300), 90 + 12 * np.sin(np.arange(300) / 9), np.zeros(300)]
    )
    quats = np.c_[wxyz(wander(300, 1, 20)), wxyz(noisy(hovering, 0.05, 1))]
    quats[rng.random(300) < 0.2, :4] = quats[rng.random(300) < 0.1, 4:] = np.nan
    text = lines(
        "t,who,a_qw,a_qx,a_qy,a_qz,b_qw,b_qx,b_qy,b_qz",
        np.c_[np.arange(300), rng.integers(3, size=300), quats],
    )
    outputs = set()
    for size, cores in ((1 << 20, 1), (1, 1), (500, 2), (7000, 4)):
        block_bytes(size)
        monkeypatch.setattr("euler_cli.motion.recording.usable_cores", lambda cores=cores: cores)
        run = convert(text, "--precision", "full", *options.split(), *grouping)
        assert len(run.table) == 301
        outputs.add(run.data)
    assert len(outputs) == 1


@pytest.mark.parametrize(
    "options", ["--smooth --lock-tolerance 1", "--zero 5", "--fill-gaps 4", "--lowpass 8"]
)
def test_each_group_is_converted_as_if_alone(convert, options):
    rng = np.random.default_rng(1)
    takes = [wxyz(wander(200, seed, 15)) for seed in range(3)]
    for quats in takes:
        quats[rng.random(200) < 0.1] = np.nan
    who = rng.permutation(np.repeat([0, 1, 2], 200))
    mixed = np.empty((600, 6))
    for group, quats in enumerate(takes):
        mixed[who == group] = np.c_[np.full(200, group), np.arange(200) / 100, quats]
    together = convert(lines("who,time,qw,qx,qy,qz", mixed), "--group-by", "who", *options.split())
    for group, quats in enumerate(takes):
        assert close(
            together.angles[who == group], convert(quat_csv(quats), *options.split()).angles, 0
        )
