"""An inspection as JSON has it. Scripts rely on these keys, so they are only ever added to."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from euler_cli.extractors import day
from euler_cli.notes import Level
from euler_cli.report.inspect.command import option_words
from euler_cli.report.inspect.inspection import Inspection, Interpretation
from euler_cli.report.inspect.poses import PoseFigures
from euler_cli.report.inspect.producer_angles import OwnAngles
from euler_cli.report.inspect.survey import Survey
from euler_cli.rotation.algebra import quaternions
from euler_cli.rotation.axes import axis_name
from euler_cli.rotation.orders import Order

Report = dict[str, Any]
VERSION = 1


def figures(inspection: Inspection) -> Report:
    table, found = inspection.table, inspection.as_given
    report: Report = {
        "version": VERSION,
        "file": table.source.name,
        "format": table.format,
        "dialect": table.facts.dialect,
        "compression": table.source.compression,
        "section": table.section,
        "sections": table.section_names(),
        "rows": inspection.rows,
        "rate_hz": table.facts.rate,
        "columns": [column.name for column in table.columns if not column.hidden],
        "group_by": None,
        "groups": None,
        "bodies": [],
        "up": None,
        "tracks": [],
        "orders": [],
        "own_angles": [],
        "readings": [_alternative(*each) for each in inspection.alternatives],
        "problems": [note.text for note in inspection.notes if note.level is Level.PROBLEM],
        "notes": [str(note) for note in inspection.notes if note.level is not Level.PROBLEM],
        "best_order": None,
        "advised_order": None,
        "advice": [],
        "command": None,
    }
    if found is None:
        return report
    recording, is_settled = found.survey.recording, not inspection.alternatives
    report["rate_hz"] = found.survey.rate_hz()
    report["tracks"] = [_track(found, n, is_settled) for n in range(len(recording.selection.names))]
    if groups := recording.groups:
        report |= {"group_by": groups.column.name, "groups": len(groups.numbers)}
    if is_settled and found.survey.knows_poses:
        report |= {"bodies": _bodies(found.survey), "up": axis_name(recording.options.vertical)}
    return report | _of_poses(found) if is_settled else report


def _track(found: Interpretation, written: int, is_settled: bool) -> Report:
    survey = found.survey
    selection, health = survey.recording.selection, survey.health
    track, read = selection.source_of(written), selection.written[written]
    report: Report = {
        "name": selection.names[written],
        "kind": "joint",
        "representation": "joint",
        "columns": [],
    }
    if track:
        # Scaled rows are invalid until the user gives --normalize.
        scaled = health.scaled[read] if "normalize" in found.added else 0
        report |= {
            "kind": track.kind,
            "representation": track.read_as,
            "columns": [survey.recording.table.columns[index].name for index in track.columns],
            "gaps": int(health.gaps[read]),
            "invalid": int(health.invalid[read] + scaled),
            "worst_drift": float(health.drift[read]),
            "sign_flips": int(health.flips[read]) if track.kind == "quat" else 0,
            "jumps": int(health.jumps[read]),
            "glitches": int(health.glitches[read]),
            "largest_step_deg": float(health.largest_step[read]),
            "largest_step_row": int(health.largest_step_row[read]) or None,
        }
    return report | _orders(survey.ranking([written]) if is_settled else [])


def _bodies(survey: Survey) -> list[Report]:
    """Each track that is written; where rows are grouped, each of each of the first groups."""
    recording = survey.recording
    groups, selection = recording.groups, recording.selection
    named: list[tuple[str | None, PoseFigures]] = [(None, survey.poses)]
    if groups:
        named = [(groups.name_of(number), poses) for number, poses in survey.groups.items()]
    bodies = []
    for group, poses in named:
        for track, name in enumerate(selection.names):
            # A joint's rotation is from its parent, so it says nothing of the vertical.
            is_in_world = selection.source_of(track) and not recording.context.is_local
            upright = poses.upright_axis(track, recording.options.vertical) if is_in_world else None
            axis, off_deg = upright or (None, None)
            body: Report = {"group": group, "track": name, "rows": poses.rows}
            body |= {"upright_axis": axis, "upright_off_deg": off_deg}
            bodies.append(body | _orders(poses.ranking([track])))
    return bodies


def _orders(ranking: list[tuple[Order, float]]) -> Report:
    return {
        "orders": [
            {"order": str(order), "same_as": str(order.twin), "lock_margin_deg": margin}
            for order, margin in ranking
        ],
        "best_order": str(ranking[0][0]) if ranking else None,
    }


def _of_poses(found: Interpretation) -> Report:
    """The figures that depend on how a doubt is settled."""
    survey = found.survey
    return _orders(survey.ranking()) | {
        "own_angles": [_own_angles(own, survey) for own in survey.own_angles],
        "advised_order": found.order,
        "advice": found.reasons,
        "command": found.command,
    }


def _alternative(answer: Mapping[str, str], found: Interpretation) -> Report:
    # A person may know the right answer by the roll, pitch and yaw of the first pose.
    first = quaternions.to_matrix(found.survey.poses.first[:, :1])
    angles = np.degrees(day.extract(list(first))).ravel()
    return {
        "option": " ".join(option_words(answer)),
        "first_angles_deg": None if np.isnan(angles).any() else (angles.round(2) + 0.0).tolist(),
        **_of_poses(found),
    }


def _own_angles(own: OwnAngles, survey: Survey) -> Report:
    convention = own.convention
    return {
        "track": survey.recording.selection.names[own.track],
        "verdict": convention.verdict,
        "columns": own.columns,
        "order": str(convention.order),
        "same_as": str(convention.order.twin),
        "signs": list(convention.signs),
        "units": convention.units,
        "inverse": convention.inverse,
        "rms_error_deg": convention.rms_deg,
        "max_error_deg": convention.max_deg,
    }
