import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from euler_cli.options.options import Options
from euler_cli.report.plot.gathering import gather_curves
from tests.support import POSES, SAMPLES, about, close, from_angles, lines, quat_csv, wxyz

HOSTILE = ["q[0]", "[red]x[/red]", "$x^$", "\x1b[31mred", ":smile:"]


def labels(path):
    return [
        element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    ]


@pytest.mark.parametrize(
    ("extension", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_formats(euler, extension, magic):
    assert euler("plot", SAMPLES / "leg.csv", "-o", f"out.{extension}").code == 0
    assert Path(f"out.{extension}").read_bytes().startswith(magic)


def test_units_convention_and_key_are_labelled(euler):
    euler(
        "plot",
        SAMPLES / "tumble.csv",
        "--smooth",
        "--order",
        "ZYX",
        "--units",
        "rad",
        "-o",
        "out.svg",
    )
    shown = labels("out.svg")
    assert {"rz (rad)", "time (s)", "without --smooth", "within 10° of gimbal lock"} <= set(shown)
    assert any("intrinsic z-y-x, radians" in label for label in shown)


def test_a_long_take_loses_no_spike_and_no_gap(block_bytes):
    block_bytes(50_000)
    angles = np.zeros(60_000)
    angles[[12_345, 40_001]] = 85, -30
    quats = wxyz(about("y", angles))
    quats[50_000] = np.nan
    Path("take.csv").write_text(quat_csv(quats))
    (panel,) = gather_curves("take.csv", Options.of()).panels
    least, greatest = panel.values[:, 1]
    assert len(panel.x) <= 4096 and close([least.min(), greatest.max()], [-30, 85])
    assert close(panel.x[[greatest.argmax(), least.argmin()]], [123.45, 400.01], 0.2)
    assert close(panel.x[panel.near_lock], [123.45], 0.2) and close(panel.x[panel.gaps], [500], 0.2)


def test_raw_curves_stand_behind_smoothed_ones():
    Path("take.csv").write_text(quat_csv(about("z", [170, 190])))
    (panel,) = gather_curves("take.csv", Options.of(smooth=True)).panels
    assert close(panel.values[0, 2], [170, 190]) and close(panel.raw[0, 2], [170, -170])


def test_a_glitch_stands_behind_the_mended_curve():
    yaw = np.arange(60.0)
    recorded = yaw + 100 * (yaw == 30)
    Path("take.csv").write_text(quat_csv(about("z", recorded)))
    (panel,) = gather_curves("take.csv", Options.of(despike=5, fill_gaps=5)).panels
    assert close(panel.values[0, 2], yaw) and close(panel.raw[0, 2], recorded)


def test_fifty_tracks_and_groups_each_get_a_panel(euler):
    header = "who," + ",".join(f"b{n}_q{axis}" for n in range(25) for axis in "wxyz")
    Path("take.csv").write_text(
        lines(header, [[who, *np.tile(q, 25)] for q in wxyz(POSES) for who in "ab"])
    )
    assert euler("plot", "take.csv", "--group-by", "who", "-o", "out.svg").code == 0
    assert {f"{who}: b{n}" for who in "ab" for n in range(25)} <= set(labels("out.svg"))
    assert "b: b24" in euler("plot", "take.csv", "--group-by", "who").out


def test_in_the_terminal(euler):
    quats = wxyz(about("x", np.arange(100)))
    quats[40:60] = np.nan
    Path("take.csv").write_text(quat_csv(quats))
    rows = euler("plot", "take.csv").out.splitlines()
    chart = [row[12:].ljust(67) for row in rows[1:7]]
    assert max(map(len, rows)) <= 80 and rows[1].startswith("         99|")
    assert chart[-1][0] != " " and chart[0][-1] != " " and chart[0][0] == " "
    assert all(row[30:37].isspace() for row in chart) and "xxxxxxxxxx" in rows[7]


def test_rounding_is_not_magnified(euler):
    wobble = np.random.default_rng(0).normal(0, 1e-5, (100, 3))
    Path("take.csv").write_text(quat_csv(from_angles("xyz", wobble + np.array([0, 20, 180]))))
    rows = euler("plot", "take.csv").out.splitlines()
    assert [rows[n].split("|")[0].strip() for n in (1, 6, 15, 20)] == [
        "0.05",
        "-0.05",
        "180.05",
        "179.95",
    ]
    assert sum(bool(row[12:].strip()) for row in rows[1:7]) == 1
    euler("plot", "take.csv", "-o", "out.svg")
    assert {"0.04", "20.04", "180.04"} <= set(labels("out.svg"))


def test_each_track_has_its_own_order_signs_and_velocity(euler):
    spin = from_angles("ZXY", np.outer(np.arange(50), [0, 0, 1]) + np.array([30, 10, 0]))
    header = "time," + ",".join(f"{name}_q{axis}" for name in "ab" for axis in "wxyz")
    Path("take.csv").write_text(lines(header, np.c_[np.arange(50) / 10, wxyz(spin), wxyz(spin)]))
    options = Options.of(order=["best", "b=ZXY"], signs="b=-++", velocity="body")
    _, _, angles, velocity = gather_curves("take.csv", options).panels
    assert angles.signed_labels == ["-rz", "rx", "ry"] and angles.heading == "b, ZXY, signs -++"
    assert close(angles.values[0].T, spin.as_euler("ZXY", degrees=True) * [-1, 1, 1])
    assert close(velocity.values[0].T, np.tile([0, 10, 0], (50, 1))) and velocity.units == "deg/s"
    euler("plot", "take.csv", "--order", "b=ZXZ", "--velocity", "world", "-o", "out.svg")
    assert {"a, xyz", "b, ZXZ", "b, world velocity", "rz2"} <= set(labels("out.svg"))


def test_the_legend_has_the_colours_of_the_lines(euler):
    euler("plot", SAMPLES / "leg.csv", "--smooth", "--order", "ZXZ", "-o", "out.svg")
    charts, legend = Path("out.svg").read_text().split('id="legend_1"')
    line = r"fill: none; stroke: (#\w+); (stroke-opacity[^;]*; )?stroke-width: (1.3|0.8); stroke-l"
    drawn = {style for style in re.findall(line, charts) if style[0] != "#000000" and not style[1]}
    assert len(drawn) == 4 and set(re.findall(line, legend)) == drawn


def test_a_resampled_take_without_a_time_column_keeps_its_length():
    Path("take.csv").write_text(lines("qw,qx,qy,qz", wxyz(about("x", np.arange(21)))))
    (panel,) = gather_curves("take.csv", Options.of(rate=10, resample=25)).panels
    assert close(panel.x[-1], 2) and close(panel.values[0, 0], 10 * panel.x)


def test_letters_come_from_a_font_that_has_them_or_are_warned_of(euler, monkeypatch):
    import matplotlib
    from matplotlib import font_manager

    # Of the fonts that come with matplotlib, only this one has the hiragana letter.
    font = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"))
    Path("take.csv").write_text(lines(",".join(f"の_q{axis}" for axis in "wxyz"), wxyz(POSES)))
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [font])
    assert euler("plot", "take.csv", "-q", "-o", "out.pdf").err == ""
    assert b"STIXGeneral" in Path("out.pdf").read_bytes()
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert "Warning: No installed font has" in euler("plot", "take.csv", "-q", "-o", "out.pdf").err


def test_strict_draws_nothing_after_a_warning(euler):
    Path("take.csv").write_text(quat_csv(POSES))
    doubtful = ["plot", "take.csv", "--up", "y", "-q", "-o", "out.svg"]
    assert euler(*doubtful, "--strict").refused("--up did nothing") and not Path("out.svg").exists()
    assert euler(*doubtful).err.startswith("Warning: --up") and Path("out.svg").exists()
    assert euler("plot", "take.csv", "--strict").code == 0


def test_refusals(euler):
    Path("take.csv").write_text("qw,qx,qy,qz\n")
    assert euler("plot", "take.csv", "-o", "out.png").refused("no rows")
    assert euler("plot", "take.csv", "-o", "out.gif").refused(".png", code=2)


def test_names_are_shown_as_the_text_they_are(euler):
    header = ",".join(f"{name}_q{axis}" for name in HOSTILE for axis in "wxyz")
    Path("[b]take.csv").write_text(lines(header, np.tile(wxyz(POSES), 5)))
    shown = [name.replace("\x1b", "\\x1b") for name in HOSTILE]
    outputs = [
        euler("inspect", "[b]take.csv").out,
        euler("plot", "[b]take.csv").out,
        euler("compare", "[b]take.csv", "[b]take.csv").out,
        euler("convert", "[b]take.csv", "--track", "nope").err,
    ]
    for output in outputs:
        assert "\x1b" not in output and all(name in output for name in [*shown, "[b]take.csv"])
    euler("plot", "[b]take.csv", "-o", "out.svg")
    assert set(shown) <= set(labels("out.svg"))
    assert [
        t["name"] for t in json.loads(euler("inspect", "[b]take.csv", "--json").out)["tracks"]
    ] == HOSTILE
