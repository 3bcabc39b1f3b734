"""The compiled fit: reweighted Gauss-Newton steps on the two-way error xi, then the measures of the fit.

Two fits run side by side, since each step of one waits on the last. So a shape here is the addresses of the
(edge, probes, field, profile, frame) of two samples, and all numbers are lanes. A pose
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
    of_fit,
    repeat,
    root,
    total,
    truncate,
)

#: The rows of ``Shapes.probes``.
X, Y, NORMAL_X, NORMAL_Y, TURNING = range(5)
# What one sample takes in each array of ``Shapes``.
_BYTES = EDGE_POINTS * 16, PROBE_POINTS * 20, FIELD_SIZE**2, PROFILE_SIZE * 4, 16

compiled: Any = njit(
    error_model="numpy", forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)  # type: ignore[call-overload]


@compiled
def probe(shapes: Any, row: int, start: int) -> Any:
    """One row of eight probes."""
    return load(shapes[1], row * PROBE_POINTS + start)


@compiled
def _nearest(shapes: Any, x: Any, y: Any) -> Any:
    """The edge points nearest to (x, y) and their normals. Beyond the field, its rim answers."""
    scale, middle, last = FIELD_SIZE / (2 * FIELD_REACH), FIELD_SIZE / 2, FIELD_SIZE - 1
    column = minimum(maximum(x * scale + middle, 0), last)
    row = truncate(minimum(maximum(y * scale + middle, 0), last))
    return look_up(shapes[2], shapes[0], row * FIELD_SIZE + column)


@compiled
def forward(fixed: Any, moving: Any, pose: Any, start: int) -> Any:
    """The moving shape's probes against the fixed shape's field."""
    a, b, cos, sin, shift_x, shift_y = pose
    u, v = probe(moving, X, start) * a, probe(moving, Y, start) * b
    x, y = u * cos - v * sin + shift_x, u * sin + v * cos + shift_y
    edge_x, edge_y, normal_x, normal_y = _nearest(fixed, x, y)
    distance = (x - edge_x) * normal_x + (y - edge_y) * normal_y
    normal_u, normal_v = normal_x * cos + normal_y * sin, normal_y * cos - normal_x * sin
    agreement = normal_u * probe(moving, NORMAL_X, start) + normal_v * probe(moving, NORMAL_Y, start)
    return distance, u, v, normal_u, normal_v, agreement


@compiled
def backward(fixed: Any, moving: Any, pose: Any, start: int) -> Any:
    """The fixed shape's probes against the moving shape's field."""
    a, b, cos, sin, shift_x, shift_y = pose
    x, y = probe(fixed, X, start) - shift_x, probe(fixed, Y, start) - shift_y
    u, v = x * cos + y * sin, y * cos - x * sin
    edge_x, edge_y, normal_x, normal_y = _nearest(moving, u * (np.float32(1) / a), v * (np.float32(1) / b))
    own_x, own_y = probe(fixed, NORMAL_X, start), probe(fixed, NORMAL_Y, start)
    agreement = normal_x * (own_x * cos + own_y * sin) + normal_y * (own_y * cos - own_x * sin)
    normal_u, normal_v = normal_x * b, normal_y * a
    unit = 1 / root(normal_u * normal_u + normal_v * normal_v)
    normal_u, normal_v, edge_u, edge_v = normal_u * unit, normal_v * unit, edge_x * a, edge_y * b
    return (edge_u - u) * normal_u + (edge_v - v) * normal_v, edge_u, edge_v, normal_u, normal_v, agreement


@compiled
def _both_ways(fixed: Any, moving: Any, pose: Any, start: int) -> Any:
    """What `forward` and `backward` give, each with its probes' shares of their shape's curvature."""
    return (
        (forward(fixed, moving, pose, start), probe(moving, TURNING, start)),
        (backward(fixed, moving, pose, start), probe(fixed, TURNING, start)),
    )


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
def _accumulate(system: Any, probes: Any, even: float, floor: float, coarse: bool) -> Any:
    """Add eight probes to the normal equations: five rows, each ending in its right-hand side."""
    (distance, u, v, normal_u, normal_v, agreement), turning = probes
    weight = (turning + even) / maximum(absolute(distance), floor)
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
    p0 = F(-1) / (r0[0] + ridge)
    r1, r2 = _add_row(r1, r0[1] * p0, r0), _add_row(r2, r0[2] * p0, r0)
    r3, r4 = _add_row(r3, r0[3] * p0, r0), _add_row(r4, r0[4] * p0, r0)
    p1 = F(-1) / (r1[1] + ridge)
    r2, r3, r4 = _add_row(r2, r1[2] * p1, r1), _add_row(r3, r1[3] * p1, r1), _add_row(r4, r1[4] * p1, r1)
    p2 = F(-1) / (r2[2] + ridge)
    r3, r4 = _add_row(r3, r2[3] * p2, r2), _add_row(r4, r2[4] * p2, r2)
    p3 = F(-1) / (r3[3] + ridge)
    r4 = _add_row(r4, r3[4] * p3, r3)
    x4 = r4[5] / (r4[4] + ridge)
    x3 = (r3[4] * x4 - r3[5]) * p3
    x2 = (r2[4] * x4 - r2[5] + r2[3] * x3) * p2
    x1 = (r1[4] * x4 - r1[5] + r1[3] * x3 + r1[2] * x2) * p1
    x0 = (r0[4] * x4 - r0[5] + r0[3] * x3 + r0[2] * x2 + r0[1] * x1) * p0
    return x0, x1, x2, x3, x4


@compiled
def _fit(fixed: Any, moving: Any, bearing: Any, limits: Any, steps: int) -> Any:
    """The pose after ``steps`` steps from the turn ``bearing``, a (cos, sin)."""
    rho, most_turn, most_stretch = limits
    even = rho / F(PROBE_POINTS)
    a = b = broadcast(1)
    shift_x = shift_y = turn = broadcast(0)  # The turn is the tangent of half the angle, which needs no sine.
    cos, sin = broadcast(bearing[0]), broadcast(bearing[1])
    zero, floor, excess = broadcast(0), _FIRST_FLOOR, _FIRST_EXCESS
    for step in range(steps):
        pose = a, b, cos, sin, shift_x, shift_y
        coarse = step < COARSE_STEPS
        row = zero, zero, zero, zero, zero, zero
        system = row, row, row, row, row
        for start in range(0, PROBE_POINTS // 2 if coarse else PROBE_POINTS, 2 * WIDTH):
            # Look-ups are slow to answer, so two rounds of them are started before either is used.
            one, other = (
                _both_ways(fixed, moving, pose, start),
                _both_ways(fixed, moving, pose, start + WIDTH),
            )
            system = _accumulate(system, one[0], even, floor, coarse)
            system = _accumulate(system, one[1], even, floor, coarse)
            system = _accumulate(system, other[0], even, floor, coarse)
            system = _accumulate(system, other[1], even, floor, coarse)
        da, db, angle, du, dv = _solve(system)
        gain = F(1) + excess
        floor, excess = max(F(0.5) * floor, _LAST_FLOOR), excess * _EXCESS_DECAY
        a = minimum(maximum(a - gain * a * da, F(1) / most_stretch), most_stretch)
        b = minimum(maximum(b - gain * b * db, F(1) / most_stretch), most_stretch)
        shift_x -= gain * (cos * du - sin * dv)
        shift_y -= gain * (sin * du + cos * dv)
        turn = minimum(maximum(turn - gain * F(0.5) * angle, -most_turn), most_turn)
        unit = F(1) / (F(1) + turn * turn)
        along, aside = (F(1) - turn * turn) * unit, F(2) * turn * unit
        cos, sin = bearing[0] * along - bearing[1] * aside, bearing[1] * along + bearing[0] * aside
    return a, b, cos, sin, shift_x, shift_y


@compiled
def _measure(fixed: Any, moving: Any, pose: Any) -> Any:
    """The two errors of Definition 4, then the parts of the letter score; each the mean of both ways."""
    a, b = pose[0], pose[1]
    bent = turning = bent_back = strayed = length = strayed_back = near = facing = parallel = broadcast(0)
    for start in range(0, PROBE_POINTS, WIDTH):
        there = forward(fixed, moving, pose, start)
        back = backward(fixed, moving, pose, start)
        distance, distance_back = absolute(there[0]), absolute(back[0])
        tangent_x, tangent_y = probe(moving, NORMAL_Y, start) * a, probe(moving, NORMAL_X, start) * b
        stretch_squared = tangent_x * tangent_x + tangent_y * tangent_y
        stretch = root(stretch_squared)
        # By (4.15) curvature changes by ab / stretch^3 and length by stretch; ab cancels in the ratio.
        share = probe(moving, TURNING, start) / stretch_squared
        bent += share * distance
        turning += share
        bent_back += probe(fixed, TURNING, start) * distance_back
        strayed += stretch * distance
        length += stretch
        strayed_back += distance_back
        near += minimum(distance, _NEAR) + minimum(distance_back, _NEAR)
        facing += there[5] + back[5]
        parallel += there[5] * there[5] + back[5] * back[5]
    mean = F(0.5 / PROBE_POINTS)
    size = root(root(a * b))  # Halfway between the two shapes' units, so that neither comes first.
    own, other = repeat(moving[4], 3), repeat(fixed[4], 3)
    both_lengths = root(own * total(length) / F(PROBE_POINTS) * other)
    return (
        F(0.5) * (total(bent) / total(turning) + total(bent_back)) / size,
        mean * (own * total(strayed) + other * total(strayed_back)) / both_lengths / size,
        mean * total(near),
        maximum(F(1) - mean * total(facing), F(0)),
        maximum(F(1) - mean * total(parallel), F(0)),
    )


@compiled
def _profile_error(fixed: Any, moving: Any) -> Any:
    squares = broadcast(0)
    for start in range(0, PROFILE_SIZE, WIDTH):
        difference = load(fixed[3], start) - load(moving[3], start)
        squares += difference * difference
    return root(total(squares))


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
    limits = numbers[0], numbers[1], numbers[2]
    out = carray(results, (12, rows, columns))
    for row in range(rows):
        for column in range(row + 1 if upper else 0, columns, 2):
            both = column, min(column + 1, columns - 1)
            one, other = (
                _sides(addresses, row, both[0], either_way),
                _sides(addresses, row, both[1], either_way),
            )
            fixed, moving = _side_by_side(one[0], other[0]), _side_by_side(one[1], other[1])
            least, last = broadcast(np.inf), (_profile_error(fixed, moving),)
            for k in range(bearings):
                pose = _fit(fixed, moving, (numbers[3 + 2 * k], numbers[4 + 2 * k]), limits, steps)
                errors = _measure(fixed, moving, pose)
                misfit = errors[1] + F(0.2) * errors[3]
                for fit in range(2):
                    if k == 0 or of_fit(misfit, fit) < of_fit(least, fit):
                        for place, value in enumerate(pose + errors + last):
                            out[place, row, both[fit]] = of_fit(value, fit)
                least = minimum(misfit, least)


@compiled
def _sides(addresses: Any, row: int, column: int, either_way: int) -> Any:
    """The addresses of the fixed sample of a pair, and those of the moving one."""
    first, second = _sample_at(addresses, 0, row), _sample_at(addresses, 5, column)
    return (second, first) if either_way and _precedence(second) > _precedence(first) else (first, second)


@compiled
def _precedence(sample: Any) -> Any:
    """The length of the edge, and then the x of its first point, which tells a shape from its mirror
    image."""
    edge, _, _, _, frame = _side_by_side(sample, sample)
    return of_fit(repeat(frame, 3), 0), of_fit(repeat(edge, 0), 0)


@compiled
def _sample_at(addresses: Any, k: int, sample: int) -> Any:
    return (
        addresses[k] + sample * _BYTES[0],
        addresses[k + 1] + sample * _BYTES[1],
        addresses[k + 2] + sample * _BYTES[2],
        addresses[k + 3] + sample * _BYTES[3],
        addresses[k + 4] + sample * _BYTES[4],
    )


@compiled
def _side_by_side(one: Any, other: Any) -> Any:
    return (one[0], other[0]), (one[1], other[1]), (one[2], other[2]), (one[3], other[3]), (one[4], other[4])


def translate() -> Any:
    """The kernel as a C function."""
    floats = types.CPointer(types.float32)
    signature = types.void(types.CPointer(types.intp), *[types.intp] * 6, floats, floats)
    return cfunc(signature, error_model="numpy")(_fit_all)
