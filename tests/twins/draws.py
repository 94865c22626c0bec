from hashlib import blake2b

import numpy as np

MASK = 2**64 - 1


def splitmix(key, position):
    z = (key + position * 0x9E3779B97F4A7C15) & MASK
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & MASK
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & MASK
    return z ^ (z >> 31)


def xoshiro(a, b, c, d):
    def rotate(x, k):
        return ((x << k) | (x >> (64 - k))) & MASK

    while True:
        yield (rotate((a + d) & MASK, 23) + a) & MASK
        shifted = (b << 17) & MASK
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = rotate(d, 45)


class Stream:
    """The draws of one replicate."""

    def __init__(self, seed, replicate, stage=0):
        key = int(blake2b(b"%x %d" % (seed, stage), digest_size=8).hexdigest(), 16)
        self.words = xoshiro(*(splitmix(key, 4 * replicate + i) for i in (1, 2, 3, 4)))

    def uniforms(self, count):
        return np.array([(next(self.words) >> 12) / 2**52 for _ in range(count)])

    def whole_word_indices(self, size, count):
        return np.array([(next(self.words) * size) >> 64 for _ in range(count)], dtype=int)

    def indices(self, size, count):
        if size > 4096:
            return self.whole_word_indices(size, count)
        halves = [half for _ in range(count // 2 + 1) for half in divmod(next(self.words), 2**32)]
        return np.array([(half * size) >> 32 for half in halves[:count]], dtype=int)

    def multipliers(self, law, count):
        if law == "rademacher":
            bits = "".join(f"{next(self.words):064b}" for _ in range(count // 64 + 1))
            return np.array([-1.0 if bit == "1" else 1.0 for bit in bits[:count]])
        if law == "mammen":
            root5 = np.sqrt(5)
            low = self.uniforms(count) < (root5 + 1) / (2 * root5)
            return np.where(low, 1 - root5, 1 + root5) / 2
        if law == "webb":
            points = np.sqrt([1.5, 1, 0.5, 0.5, 1, 1.5]) * [-1, -1, -1, 1, 1, 1]
            return points[self.indices(6, count)]
        u, v = self.uniforms(2 * (count // 2 + 1)).reshape(-1, 2).T
        radius, angle = np.sqrt(-2 * np.log(1 - u)), 2 * np.pi * (v - 0.5)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()[:count]


def innovations(stream, residuals, count, scheme, weights, fitted=0, block=None, skipped=0):
    centred = residuals - residuals.mean()
    if scheme == "residual":
        return centred[stream.indices(len(residuals), count)]
    if scheme == "parametric":
        deviation = np.sqrt(residuals @ residuals / (len(residuals) - fitted))
        return deviation * stream.multipliers("normal", count)
    if scheme == "block":
        starts = stream.whole_word_indices(len(residuals) - block + 1, count // block + 1)
        return centred[(starts[:, None] + np.arange(block)).ravel()[:count]]
    dates = skipped + count
    draws = stream.multipliers(weights, dates + (block or 0) + 1)
    if scheme == "block-wild":
        draws = np.repeat(draws, block)
    elif scheme == "dependent-wild":
        draws = np.convolve(draws, np.ones(block), "valid") / np.sqrt(block)
    elif scheme == "autoregressive-wild":
        memory = 0.01 ** (1 / block)
        for t in range(1, len(draws)):
            draws[t] = memory * draws[t - 1] + np.sqrt(1 - memory**2) * draws[t]
        draws = draws[1:]
    return residuals * draws[skipped:dates]
