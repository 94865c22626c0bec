"""What a test did about each feature of a series, as its notes say it."""

_WILD = "The wild bootstrap keeps the size of each step."
_REMOVABLE = (
    'Every replicate has the same, which costs power; unit_root_test(outliers="remove") takes '
    "that out."
)
_MATCHED = {
    "noise": "The replicates have that noise too, which makes a unit root hard to reject.",
    "jump": "Every replicate has the same. For stationarity around a shift, pass "
    'breaks="level" to unit_root_test.',
    "spike": _REMOVABLE,
    "shock": _REMOVABLE,
    "season": "Every replicate has the same, which costs power; "
    "unit_root_test(seasonal=True) takes it out.",
}
_IGNORED = (
    "The sieve null does not keep that, so it may reject too often; the default, "
    'null_model="matched", does.'
)
_DRIFT = 'With a constant alone it cannot be called stationary around a line; trend="ct" asks that.'


def responses(
    null_model: str | None, wild: bool, trending: bool, seasonal: bool, despiked: bool
) -> dict[str, str]:
    """The codes that a test notes. With no null model, those of what it took out."""
    said: dict[str, str] = {}
    if null_model:
        said |= _MATCHED if null_model == "matched" else dict.fromkeys(_MATCHED, _IGNORED)
        said["volatility"] = (
            _WILD if wild else 'This scheme assumes one volatility; scheme="wild" does not.'
        )
        if not trending:
            said["drift"] = _DRIFT
    taken_out = ["season"] * seasonal + ["spike", "shock"] * despiked
    said |= dict.fromkeys(taken_out, "That was taken out before the test.")
    return said
