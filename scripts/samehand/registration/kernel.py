"""The compiled fit: reweighted Gauss-Newton steps on the two-way error xi, then the measures of the fit.

A shape is a sample's index with pointers to the (edge, probes, field, profile, frame) of a ``Shapes``. A pose
(a, b, cos, sin, x, y) takes the moving shape onto the fixed one: stretch its axes by a and b, turn, shift.

Both functions return, as lanes: the signed distance; the moving shape's point and the normal along which the
distance is taken, both in the stretched but unturned frame; and the cosine between the two shapes' normals.

Everything is float32 and in a fixed order, so a pair gives the same bits in any batch.
"""

from typing import Any

import numpy as np
from numba import carray, cfunc, njit, types

from samehand.outline.shapes import EDGE_POINTS, FIELD_REACH, FIELD_SIZE, PROBE_POINTS, PROFILE_SIZE
from samehand.registration.simd import (
    WIDTH,
    absolute,
    broadcast,
    load,
    look_up,
    maximum,
    minimum,
    root,
    total,
    truncate,
)

#: The rows of ``Shapes.probes``.
X, Y, NORMAL_X, NORMAL_Y, TURNING = range(5)

compiled: Any = njit(
    error_model="numpy", forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)  # type: ignore[call-overload]


@compiled
def probe(shapes: Any, sample: int, row: int, start: int) -> Any:
    """One row of eight probes."""
    return load(shapes[1], (sample * 5 + row) * PROBE_POINTS + start)


@compiled
def _nearest(shapes: Any, sample: int, x: Any, y: Any) -> Any:
    """The edge points nearest to (x, y) and their normals. Beyond the field, its rim answers."""
    scale, middle, last = FIELD_SIZE / (2 * FIELD_REACH), FIELD_SIZE / 2, FIELD_SIZE - 1
    column = minimum(maximum(x * scale + middle, 0), last)
    row = truncate(minimum(maximum(y * scale + middle, 0), last))
    return look_up(
        shapes[2], sample * FIELD_SIZE**2, shapes[0], sample * EDGE_POINTS * 4, row * FIELD_SIZE + column
    )


@compiled
def forward(fixed: Any, i: int, moving: Any, j: int, pose: Any, start: int) -> Any:
    """The moving shape's probes against the fixed shape's field."""
    a, b, cos, sin, shift_x, shift_y = pose
    u, v = probe(moving, j, X, start) * a, probe(moving, j, Y, start) * b
    x, y = u * cos - v * sin + shift_x, u * sin + v * cos + shift_y
    edge_x, edge_y, normal_x, normal_y = _nearest(fixed, i, x, y)
    distance = (x - edge_x) * normal_x + (y - edge_y) * normal_y
    normal_u, normal_v = normal_x * cos + normal_y * sin, normal_y * cos - normal_x * sin
    agreement = normal_u * probe(moving, j, NORMAL_X, start) + normal_v * probe(moving, j, NORMAL_Y, start)
    return distance, u, v, normal_u, normal_v, agreement


@compiled
def backward(fixed: Any, i: int, moving: Any, j: int, pose: Any, start: int) -> Any:
    """The fixed shape's probes against the moving shape's field."""
    a, b, cos, sin, shift_x, shift_y = pose
    x, y = probe(fixed, i, X, start) - shift_x, probe(fixed, i, Y, start) - shift_y
    u, v = x * cos + y * sin, y * cos - x * sin
    edge_x, edge_y, normal_x, normal_y = _nearest(moving, j, u * (np.float32(1) / a), v * (np.float32(1) / b))
    own_x, own_y = probe(fixed, i, NORMAL_X, start), probe(fixed, i, NORMAL_Y, start)
    agreement = normal_x * (own_x * cos + own_y * sin) + normal_y * (own_y * cos - own_x * sin)
    normal_u, normal_v = normal_x * b, normal_y * a
    unit = 1 / root(normal_u * normal_u + normal_v * normal_v)
    normal_u, normal_v, edge_u, edge_v = normal_u * unit, normal_v * unit, edge_x * a, edge_y * b
    return (edge_u - u) * normal_u + (edge_v - v) * normal_v, edge_u, edge_v, normal_u, normal_v, agreement


#: The first steps use half of the probes, and disregard those that face away from the edge nearest to them:
#: these have found the wrong side of a stroke.
COARSE_STEPS = 3

F = np.float32
_NEAR = 0.15  # Radii. Beyond this an edge is simply elsewhere, and a tear costs no more than a near miss.
# Reweighting divides by the distance, but by no less than a floor that halves at each step. The first steps
# are thus least squares, which reaches further, and the last ones minimise the absolute error.
_FIRST_FLOOR, _LAST_FLOOR = F(0.4), F(0.02)
# A step towards the nearest points falls short, since they move too. So it is lengthened, less each time.
_FIRST_EXCESS, _EXCESS_DECAY = F(1.2), F(0.9)
_DAMPING = F(0.002)  # Keeps still what a shape does not decide, such as the turn of a circle.


@compiled
def _add_row(sums: Any, weight: Any, row: Any) -> Any:
    """Add weight * row to six running sums."""
    return (
        sums[0] + weight * row[0],
        sums[1] + weight * row[1],
        sums[2] + weight * row[2],
        sums[3] + weight * row[3],
        sums[4] + weight * row[4],
        sums[5] + weight * row[5],
    )


@compiled
def _accumulate(system: Any, residual: Any, share: Any, floor: float, coarse: bool) -> Any:
    """Add eight probes to the normal equations: five rows, each ending in its right-hand side."""
    distance, u, v, normal_u, normal_v, agreement = residual
    weight = share / maximum(absolute(distance), floor)
    if coarse:
        weight = weight * minimum(maximum(agreement + 1, 0.2), 1)
    # The derivatives by log a, log b, the turn and the two shifts, of the distance over (ab)^(1/4).
    shrink = distance * 0.25
    row = (
        normal_u * u - shrink,
        normal_v * v - shrink,
        normal_v * u - normal_u * v,
        normal_u,
        normal_v,
        distance,
    )
    return (
        _add_row(system[0], weight * row[0], row),
        _add_row(system[1], weight * row[1], row),
        _add_row(system[2], weight * row[2], row),
        _add_row(system[3], weight * row[3], row),
        _add_row(system[4], weight * row[4], row),
    )


@compiled
def _totals(row: Any) -> Any:
    return total(row[0]), total(row[1]), total(row[2]), total(row[3]), total(row[4]), total(row[5])


@compiled
def _solve(system: Any) -> Any:
    """Gaussian elimination of the damped system. It is symmetric, so only its upper triangle is read, and
    the compiler drops the sums of the lower one."""
    r0, r1, r2 = _totals(system[0]), _totals(system[1]), _totals(system[2])
    r3, r4 = _totals(system[3]), _totals(system[4])
    ridge = _DAMPING * (r3[3] + r4[4]) + F(1e-9)
    p0 = F(1) / (r0[0] + ridge)
    r1, r2 = _add_row(r1, -r0[1] * p0, r0), _add_row(r2, -r0[2] * p0, r0)
    r3, r4 = _add_row(r3, -r0[3] * p0, r0), _add_row(r4, -r0[4] * p0, r0)
    p1 = F(1) / (r1[1] + ridge)
    r2, r3, r4 = _add_row(r2, -r1[2] * p1, r1), _add_row(r3, -r1[3] * p1, r1), _add_row(r4, -r1[4] * p1, r1)
    p2 = F(1) / (r2[2] + ridge)
    r3, r4 = _add_row(r3, -r2[3] * p2, r2), _add_row(r4, -r2[4] * p2, r2)
    p3 = F(1) / (r3[3] + ridge)
    r4 = _add_row(r4, -r3[4] * p3, r3)
    x4 = r4[5] / (r4[4] + ridge)
    x3 = (r3[5] - r3[4] * x4) * p3
    x2 = (r2[5] - r2[4] * x4 - r2[3] * x3) * p2
    x1 = (r1[5] - r1[4] * x4 - r1[3] * x3 - r1[2] * x2) * p1
    x0 = (r0[5] - r0[4] * x4 - r0[3] * x3 - r0[2] * x2 - r0[1] * x1) * p0
    return x0, x1, x2, x3, x4


@compiled
def _fit(fixed: Any, i: int, moving: Any, j: int, bearing: Any, limits: Any, steps: int) -> Any:
    """The pose after ``steps`` steps from the turn ``bearing``, a (cos, sin)."""
    rho, most_turn, most_stretch = limits
    even = rho / F(PROBE_POINTS)
    a = b = F(1)
    shift_x = shift_y = turn = F(0)  # The turn is the tangent of half the angle, which needs no sine.
    cos, sin = bearing
    zero, floor, excess = broadcast(0), _FIRST_FLOOR, _FIRST_EXCESS
    for step in range(steps):
        pose = a, b, cos, sin, shift_x, shift_y
        coarse = step < COARSE_STEPS
        row = zero, zero, zero, zero, zero, zero
        system = row, row, row, row, row
        for start in range(0, PROBE_POINTS // 2 if coarse else PROBE_POINTS, WIDTH):
            there = forward(fixed, i, moving, j, pose, start)
            back = backward(fixed, i, moving, j, pose, start)
            system = _accumulate(system, there, probe(moving, j, TURNING, start) + even, floor, coarse)
            system = _accumulate(system, back, probe(fixed, i, TURNING, start) + even, floor, coarse)
        da, db, angle, du, dv = _solve(system)
        gain = F(1) + excess
        floor, excess = max(F(0.5) * floor, _LAST_FLOOR), excess * _EXCESS_DECAY
        a = min(max(a - gain * a * da, F(1) / most_stretch), most_stretch)
        b = min(max(b - gain * b * db, F(1) / most_stretch), most_stretch)
        shift_x -= gain * (cos * du - sin * dv)
        shift_y -= gain * (sin * du + cos * dv)
        turn = min(max(turn - gain * F(0.5) * angle, -most_turn), most_turn)
        unit = F(1) / (F(1) + turn * turn)
        along, aside = (F(1) - turn * turn) * unit, F(2) * turn * unit
        cos, sin = bearing[0] * along - bearing[1] * aside, bearing[1] * along + bearing[0] * aside
    return a, b, cos, sin, shift_x, shift_y


@compiled
def _measure(fixed: Any, i: int, moving: Any, j: int, pose: Any) -> Any:
    """The two errors of Definition 4, then the parts of the letter score; each the mean of both ways."""
    a, b = pose[0], pose[1]
    bent = turning = bent_back = strayed = length = strayed_back = near = facing = parallel = broadcast(0)
    for start in range(0, PROBE_POINTS, WIDTH):
        there = forward(fixed, i, moving, j, pose, start)
        back = backward(fixed, i, moving, j, pose, start)
        distance, distance_back = absolute(there[0]), absolute(back[0])
        tangent_x, tangent_y = probe(moving, j, NORMAL_Y, start) * a, probe(moving, j, NORMAL_X, start) * b
        stretch_squared = tangent_x * tangent_x + tangent_y * tangent_y
        stretch = root(stretch_squared)
        # By (4.15) curvature changes by ab / stretch^3 and length by stretch; ab cancels in the ratio.
        share = probe(moving, j, TURNING, start) / stretch_squared
        bent += share * distance
        turning += share
        bent_back += probe(fixed, i, TURNING, start) * distance_back
        strayed += stretch * distance
        length += stretch
        strayed_back += distance_back
        near += minimum(distance, _NEAR) + minimum(distance_back, _NEAR)
        facing += there[5] + back[5]
        parallel += there[5] * there[5] + back[5] * back[5]
    mean = F(0.5 / PROBE_POINTS)
    size = np.sqrt(np.sqrt(a * b))  # Halfway between the two shapes' units, so that neither comes first.
    own, other = moving[4][4 * j + 3], fixed[4][4 * i + 3]
    both_lengths = np.sqrt(own * total(length) / F(PROBE_POINTS) * other)
    return (
        F(0.5) * (total(bent) / total(turning) + total(bent_back)) / size,
        mean * (own * total(strayed) + other * total(strayed_back)) / both_lengths / size,
        mean * total(near),
        max(F(1) - mean * total(facing), F(0)),
        max(F(1) - mean * total(parallel), F(0)),
    )


@compiled
def _profile_error(fixed: Any, i: int, moving: Any, j: int) -> Any:
    squares = broadcast(0)
    for start in range(0, PROFILE_SIZE, WIDTH):
        difference = load(fixed[3], i * PROFILE_SIZE + start) - load(moving[3], j * PROFILE_SIZE + start)
        squares += difference * difference
    return np.sqrt(total(squares))


def _fit_all(
    addresses: Any,
    rows: int,
    columns: int,
    upper: int,
    either_way: int,
    bearings: int,
    steps: int,
    numbers: Any,
    results: Any,
) -> None:
    """Fit each of ``columns`` moving shapes on each of ``rows`` fixed ones, or with ``upper`` those after it.

    ``addresses`` are those of the fixed shapes' five arrays and then of the moving shapes'. ``numbers`` holds
    rho, the tangent of half the largest turn and the largest stretch, and then the cos and sin of each of the
    ``bearings`` that a fit starts from; the fit that ends nearest and best faced is kept. ``results`` takes
    one matrix for each field of :class:`~samehand.registration.compare.Fits`, in their order.

    With ``either_way``, the shape with the longer edge is the fixed one, whichever side it is given on.
    """
    first, second = _shapes_at(addresses, 0), _shapes_at(addresses, 5)
    limits = numbers[0], numbers[1], numbers[2]
    out = carray(results, (12, rows, columns))
    for row in range(rows):
        for column in range(row + 1 if upper else 0, columns):
            fixed, i, moving, j = first, row, second, column
            if either_way and _precedence(second, column) > _precedence(first, row):
                fixed, i, moving, j = second, column, first, row
            least = F(np.inf)
            for k in range(bearings):
                pose = _fit(fixed, i, moving, j, (numbers[3 + 2 * k], numbers[4 + 2 * k]), limits, steps)
                errors = _measure(fixed, i, moving, j, pose)
                misfit = errors[1] + F(0.2) * errors[3]
                if k == 0 or misfit < least:
                    least = misfit
                    for place, value in enumerate(pose + errors):
                        out[place, row, column] = value
            out[11, row, column] = _profile_error(fixed, i, moving, j)


@compiled
def _precedence(shapes: Any, sample: int) -> Any:
    """The length of the edge, and then the x of its first point, which tells a shape from its mirror
    image."""
    return shapes[4][4 * sample + 3], shapes[0][4 * EDGE_POINTS * sample]


@compiled
def _shapes_at(addresses: Any, k: int) -> Any:
    return addresses[k], addresses[k + 1], addresses[k + 2], addresses[k + 3], addresses[k + 4]


def translate() -> Any:
    """The kernel as a C function."""
    floats = types.CPointer(types.float32)
    signature = types.void(types.CPointer(floats), *[types.intp] * 6, floats, floats)
    return cfunc(signature, error_model="numpy")(_fit_all)
