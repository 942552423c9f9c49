"""The parts of the help that several commands share, beside each option's own."""

IN_BRIEF = {
    "-o FILE": "The output; its extension gives the format.",
    "--out-dir DIR": "Convert many files, or folders, into this folder.",
    "--order ORDER": "xyz (fixed axes), XYZ (the body's), unity, best...",
    "--smooth": "Continuous angles: no wraps at ±180°, and no flips.",
    "--units rad": "Radians instead of degrees.",
    "--to FORM": "Write quat, matrix, rotvec, or the same as the input.",
    "--quat-order ORDER": "wxyz or xyzw, if the names of the columns do not tell.",
    "--from-order ORDER": "The order of Euler angles in the input.",
    "--section NAME": "The sheet, topic or take, in a file that has several.",
    "--track GLOB": "Only these bodies.",
    "--group-by COLUMN": "The column that names the body, if rows take turns.",
    "--merge": "Join a file for each sensor, by their clocks.",
    "--isb JOINT PARENT CHILD": "A clinical joint, such as right-knee.",
    "--between FROM-TO": "Only these rows (101-400) or times (2s-4s).",
    "--up AXIS": "The vertical. Default: z.",
    "--tolerance DEG": "The largest angle that counts as the same.",
    "--align": "First find the lag and the fixed turns between the two.",
    "--by time": "Pair rows by their times, and not by their numbers.",
    "--json": "Print the figures as JSON, for scripts.",
}

# Click does not rewrap a paragraph that starts with a backspace.
WHICH_TO_CHOOSE = """\b
Three ways to zero:
  --zero-heading  The subject faces forwards. Tilt stays as measured.
  --calibrate     A still pose reads 0, however the sensors were strapped on.
                  For joint angles, use it together with --zero-heading.
  --zero          Each track starts at 0, and turns about its own first axes.

\b
Five ways to change axes:
  --axes          Another program's convention, such as y up for z up.
  --world-axes    Only the world differs, as ENU does from NED.
  --body-axes     Only the body differs, as an optical frame does from a link.
  --turn-world    The world is off by any angle, such as a declination.
  --turn-body     The sensor is mounted at any angle on its body.
"""
