import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from euler_cli.options.options import Options
from euler_cli.report.plot.gathering import gather_curves
from tests.support import POSES, SAMPLES, about, close, lines, quat_csv, wxyz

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
