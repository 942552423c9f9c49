"""Algebra of unit quaternions, shaped (4, ...) as wxyz."""

import numpy as np

from euler_cli.rotation.types import Floats


def dot(p: Floats, q: Floats) -> Floats:
    # Term by term: a reduction may add in another order for another batch size.
    total: Floats = p[0] * q[0]
    for left, right in zip(p[1:], q[1:], strict=True):
        total += left * right
    return total


def length(q: Floats) -> Floats:
    return np.sqrt(dot(q, q))


def normalized(q: Floats) -> Floats:
    return q / length(q)


def multiply(p: Floats, q: Floats) -> Floats:
    pw, px, py, pz = p
    qw, qx, qy, qz = q
    return np.stack(
        [
            pw * qw - px * qx - py * qy - pz * qz,
            pw * qx + px * qw + py * qz - pz * qy,
            pw * qy - px * qz + py * qw + pz * qx,
            pw * qz + px * qy - py * qx + pz * qw,
        ]
    )


def inverse(q: Floats) -> Floats:
    return np.concatenate([q[:1], -q[1:]])


def rotate(q: Floats, vector: Floats) -> Floats:
    """Turn (3, ...) vectors by the rotations: R·v."""
    return np.stack([dot(row, vector) for row in to_matrix(q)])


def positive(q: Floats) -> Floats:
    """Of q and -q, the one whose first non-zero component is positive."""
    lead = q[3]
    for component in q[2::-1]:
        lead = np.where(component == 0, lead, component)
    return np.where(lead < 0, -q, q) + 0.0


def distance(p: Floats, q: Floats) -> Floats:
    """The angle between two rotations; exact for tiny angles, where acos is not."""
    apart, together = length(p - q), length(p + q)
    return 4 * np.arctan2(np.minimum(apart, together), np.maximum(apart, together))


def from_rotvec(vector: Floats) -> Floats:
    half = length(vector) / 2
    return np.concatenate([np.cos(half)[None], vector * (np.sinc(half / np.pi) / 2)])


def from_axis_angle(unit_axis: Floats, angle_rad: Floats) -> Floats:
    half = angle_rad / 2
    return np.concatenate([np.cos(half)[None], unit_axis * np.sin(half)])


def to_rotvec(q: Floats) -> Floats:
    """Up to 180° long where w is positive, else up to 360°."""
    sine = length(q[1:])
    vector: Floats = q[1:] * (2 * np.arctan2(sine, q[0]) / np.where(sine == 0, 1, sine))
    return vector


def slerp(p: Floats, q: Floats, fraction: Floats) -> Floats:
    """The pose `fraction` of the shorter way from p to q."""
    turn = to_rotvec(positive(multiply(inverse(p), q)))
    return multiply(p, from_rotvec(turn * fraction))


def mean_of(scatter: Floats) -> tuple[Floats, Floats]:
    """The mean of some rotations and their RMS angle from it, given the (n, 4, 4) sums of q·qᵀ.

    The mean is the leading eigenvector, whichever of q and -q each was (Markley et al., 2007).
    Its eigenvalue is the sum of cos²(θ/2) over the angles θ from the mean.
    """
    values, vectors = np.linalg.eigh(scatter)
    mean_sine_squared = np.clip(1 - values[:, -1] / values.sum(axis=1), 0, 1)
    mean = positive(np.asarray(vectors[:, :, -1].T, np.float64))
    return mean, 2 * np.arcsin(np.sqrt(mean_sine_squared))


def to_matrix(q: Floats) -> Floats:
    w, x, y, z = q
    ww, xx, yy, zz = q * q
    m = np.empty((3, 3, *w.shape))
    # Unlike 1 - 2(y² + z²), these pairings cancel to exactly 0 at gimbal lock.
    outer, inner = ww - xx, yy - zz
    np.add(outer, inner, out=m[1, 1])
    np.subtract(outer, inner, out=m[2, 2])
    ww += xx
    yy += zz
    np.subtract(ww, yy, out=m[0, 0])
    w2, x2, y2 = np.add(w, w, out=ww), np.add(x, x, out=xx), np.add(y, y, out=yy)
    for (row, column), symmetric, skew in (
        ((1, 0), (x2, y), (w2, z)),
        ((0, 2), (x2, z), (w2, y)),
        ((2, 1), (y2, z), (w2, x)),
    ):
        np.multiply(*symmetric, out=outer)
        np.multiply(*skew, out=inner)
        np.add(outer, inner, out=m[row, column])
        np.subtract(outer, inner, out=m[column, row])
    return m


def from_matrix(m: Floats) -> Floats:
    """The rotation nearest to a matrix that is already close to one.

    That is the leading eigenvector of k, which is 4·q·qᵀ for an exact rotation (Bar-Itzhack,
    2000). Its largest column is a good start, and each product gains the digits the input has.
    """
    (a, b, c), (d, e, f), (g, h, i) = m
    k = np.array(
        [
            [1 + a + e + i, h - f, c - g, d - b],
            [h - f, 1 + a - e - i, b + d, c + g],
            [c - g, b + d, 1 - a + e - i, f + h],
            [d - b, c + g, f + h, 1 - a - e + i],
        ]
    )
    largest = np.argmax([k[n, n] for n in range(4)], axis=0)
    q = np.take_along_axis(k, largest[None, None], axis=0)[0]
    for _ in range(3):
        q = np.stack([dot(row, q) for row in k])
    return normalized(q)
