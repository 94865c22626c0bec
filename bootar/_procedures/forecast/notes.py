"""What a forecast found in its series, and what it did about it."""

from bootar._procedures.autoregression.fit import ModelBlock
from bootar._procedures.features import BITS
from bootar._results.notes import Note

_LATE = (
    " It is too early to tell whether the latest move will last: the forecast lets it fade as other"
    " shocks do, and the interval allows both for its staying and for its being undone."
)


def forecast_notes(fit: ModelBlock) -> tuple[Note, ...]:
    """For a block of one."""
    if fit.constant[0]:
        message = (
            f"The series is {fit.batch.series(0)[0]:g} throughout, so that is its forecast. The "
            "interval has no width only because the past shows no variation to go by."
        )
        return (Note("constant", message),)
    responses = {
        code: f"The model was fitted without {code}s, and its paths draw smaller ones."
        if int(fit.removed[0]) & BITS[code]
        else f"The model treats {'earlier ' * bool(code == 'jump' and fit.late[0])}{code}s as "
        "ordinary shocks."
        for code in ("jump", "spike")
    }
    responses["jump"] += _LATE if fit.late[0] else ""
    notes = fit.notes(responses)
    if not int(fit.flags[0]) & BITS["volatility"]:
        return notes
    response = (
        'The intervals ignore that; volatility="recent" would scale them to it.'
        if fit.spec.volatility == "constant"
        else 'The intervals are scaled to that; volatility="constant" would use the average.'
    )
    found = (
        f"The volatility changes over time, and is now {fit.volatility[0]:.2g} times its average."
    )
    return (*notes, Note("volatility", f"{found} {response}"))
