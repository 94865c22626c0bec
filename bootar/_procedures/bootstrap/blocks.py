"""The length of the block scheme's blocks."""

import math

from bootar._errors import InputError
from bootar._procedures.autoregression.fit import ModelBlock

# Longer blocks keep more of the dependence that the model leaves, such as clusters of volatility.
# But with k blocks the replicates' variance is too small by about one part in k.
_ENOUGH_BLOCKS = 40
_FEWEST_BLOCKS = 6


def block_length_for(fit: ModelBlock) -> int:
    """The length that was asked for, if the lone series has room for it, or else the default."""
    given, residuals = fit.spec.block_length, fit.residual_count(0)
    if given is None:
        length = fit.spec.sample_size or fit.longest
        return min(math.isqrt(length), math.ceil(length / _ENOUGH_BLOCKS))
    if given >= residuals:
        raise InputError(
            f"block_length must be less than the model's {residuals:,} residuals, not {given:,}."
        )
    if given > 1 and residuals < _FEWEST_BLOCKS * given:
        fit.batch.caution(
            fit.series,
            f"{{}} has fewer than {_FEWEST_BLOCKS} blocks of block_length={given}, and with so few "
            "the paths vary too little and intervals are too short. Use shorter blocks.",
        )
    return given
