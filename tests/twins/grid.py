"""One round of the grid's search, for one series."""

import numpy as np

NARROWEST, MOST_BEND = 0.005, 0.6


def locate(points, error, normal, tolerance, matched, attempt):
    """The best guess at each crossing, and the next candidate for it, or NaN if it is done."""
    candidates, gaps = points[:, 0], points[:, 1] - points[:, 2:5].T
    rejects = np.any((candidates == 1) & (gaps[2] < 0))
    kept = (gaps[2] >= 0) & ~(rejects & (candidates >= 1))
    beyond = [np.flatnonzero(gap <= 0).min(initial=len(gap)) for gap in gaps[:2]]
    beyond.append(np.flatnonzero(kept).max(initial=-1) + 1)
    spreads = np.minimum((points[:, 2] - points[:, 4]) / (2 * normal), 1) if matched else 1
    found = []
    for gap, right in zip(gaps, beyond, strict=True):
        if 0 < right < len(gap):
            near = (np.abs(gap) <= tolerance * spreads)[right - 1 : right + 1]
            found.append(inward(candidates, gap, right, error, near, matched, attempt))
        else:
            edge = -1 if right else 0
            stride = (min(abs(gap[edge]), 2) + 0.25) * error * 1.5**attempt
            found.append((candidates[edge], candidates[edge] + (stride if right else -stride)))
    (low, middle, high), proposals = np.transpose(found)
    high = min(high, np.nextafter(1, 0)) if rejects else high
    low = min(low, high)
    return [low, np.clip(middle, low, high), high], proposals


def inward(candidates, gaps, right, error, near, matched, attempt):
    ends, (above, below) = candidates[right - 1 : right + 1], gaps[right - 1 : right + 1]
    width, fall = ends[1] - ends[0], above - below if above > below else 1
    share = np.clip(above / fall, 0, 1)
    if width < NARROWEST * error:
        return ends[0] + share * width, np.nan
    if matched and above > 0 > below:
        bend = np.clip(bend_of(candidates, gaps, right), -MOST_BEND * fall, MOST_BEND * fall)
        share = min(np.roots([bend, -fall - bend, above]), key=lambda root: abs(root - 0.5))
    guess, unit = ends[0] + share * width, (ends == 1) & matched
    if near[~unit].any():
        return guess, np.nan
    if unit.any() and (attempt >= 3 or near.any()):
        return guess, 1 + (0.1 if unit[0] else -0.1) * NARROWEST * error
    return guess, ends.mean() if attempt >= 3 and attempt % 2 else guess


def bend_of(candidates, gaps, right):
    """The squared term of a parabola through the bracket, scaled to 1, and a neighbour."""
    left, sides = right - 1, np.sign(candidates - 1)
    neighbours = [
        (abs(candidates[other] - candidates[end]), other)
        for other, end in ((left - 1, left), (right + 1, right))
        if 0 <= other < len(gaps) and sides[other] == sides[end] != 0
    ]
    if not neighbours:
        return 0
    three = [left, right, min(neighbours)[1]]
    shares = (candidates[three] - candidates[left]) / (candidates[right] - candidates[left])
    return np.linalg.solve(np.vander(shares), gaps[three])[0]
