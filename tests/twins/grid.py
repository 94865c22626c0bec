"""One round of the grid's search, for all series at once."""

import numpy as np

TOLERANCE = 0.005


def locate(points, errors, attempt):
    """The best guess at each crossing, and the next candidate for it, or NaN if it is done."""
    candidates = points[..., 0]
    gaps = points[..., 1, None] - points[..., 2:5]
    count = np.sum(~np.isnan(candidates), axis=1, keepdims=True)
    places = np.arange(candidates.shape[1])
    rejects = np.any((candidates == 1) & (gaps[..., 2] < 0), axis=1, keepdims=True)
    kept = (gaps[..., 2] >= 0) & ~(rejects & (candidates >= 1))
    right = np.column_stack(
        [
            np.where(gaps[..., :2] <= 0, places[:, None], count[..., None]).min(axis=1),
            np.where(kept, places, -1).max(axis=1) + 1,
        ]
    )
    rows, curve = np.arange(len(candidates))[:, None], np.arange(3)
    before, after = np.maximum(right - 1, 0), np.minimum(right, count - 1)
    left_at, right_at = candidates[rows, before], candidates[rows, after]
    left_gap, right_gap = gaps[rows, before, curve], gaps[rows, after, curve]
    bracketed = before < after
    fall = np.where(left_gap > right_gap, left_gap - right_gap, 1)
    ends = left_at + (right_at - left_at) * np.clip(left_gap / fall, 0, 1)
    done = bracketed & (
        (np.minimum(np.abs(left_gap), np.abs(right_gap)) < TOLERANCE)
        | (right_at - left_at < TOLERANCE * errors)
    )
    inward = (left_at + right_at) / 2 if attempt >= 3 and attempt % 2 else ends
    stride = np.copysign(np.minimum(np.abs(left_gap), 2) + 0.25, right - 0.5)
    outward = left_at + stride * errors * 1.5**attempt
    proposals = np.where(done, np.nan, np.where(bracketed, inward, outward))
    ends[:, 2:] = np.where(rejects, np.minimum(ends[:, 2:], np.nextafter(1, 0)), ends[:, 2:])
    ends[:, 0] = np.minimum(ends[:, 0], ends[:, 2])
    ends[:, 1] = np.clip(ends[:, 1], ends[:, 0], ends[:, 2])
    return ends, proposals
