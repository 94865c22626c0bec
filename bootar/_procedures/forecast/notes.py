"""What a forecast found in its series, and what it did about it."""

import numpy as np

from bootar._input.batch import Batch
from bootar._kernels.regarima import FINDINGS
from bootar._model.fitted import FittedModel
from bootar._procedures.autoregression.fit import OUTLIERS, ModelBlock
from bootar._procedures.autoregression.spec import ModelSpec
from bootar._procedures.findings import write_notes
from bootar._results.notes import Note
from bootar._types import Labels

# The codes of the model's findings that a forecast notes. A drift or noise is no surprise to it.
NOTED = (*OUTLIERS, "season", "volatility")

_RECURRING = "The forecast allows for that, and its paths draw others at the same rate."
_LATE = (
    " It is too early to tell whether the latest move will last, so the interval allows both for"
    " its staying and for its being undone."
)


def constant_note(batch: Batch) -> Note:
    message = (
        f"The series is {batch.series(0)[0]:g} throughout, so that is its forecast. The "
        "interval has no width only because the past shows no variation to go by."
    )
    return Note("constant", message)


def model_notes(
    model: FittedModel, labels: Labels, report: np.void, spec: ModelSpec
) -> tuple[Note, ...]:
    responses = dict.fromkeys(OUTLIERS, _RECURRING)
    responses["season"] = "The forecast carries that on; period=1 would leave it out."
    notes = write_notes(model, labels, responses)
    if report["late"]:
        notes = _with_doubt(notes, labels)
    if report["findings"] & FINDINGS["volatility"]:
        notes += (_volatility_note(report["volatility"], spec),)
    return notes


def autoregression_notes(fit: ModelBlock) -> tuple[Note, ...]:
    """For a block of one."""
    if fit.constant[0]:
        return (constant_note(fit.batch),)
    responses = {code: f"The model treats {code}s as ordinary noise." for code in OUTLIERS}
    for code in OUTLIERS:
        if fit.removed[0] & FINDINGS[code]:
            responses[code] = f"The model was fitted without {code}s; its paths draw smaller ones."
    notes = fit.notes(responses)
    if fit.late[0]:
        notes = _with_doubt(notes, fit.batch.index(0))
    if fit.volatility_changes[0]:
        notes += (_volatility_note(fit.volatility[0], fit.spec),)
    return notes


def _with_doubt(notes: tuple[Note, ...], labels: Labels) -> tuple[Note, ...]:
    """Add it to the note with the latest date."""
    for label in labels[:-4:-1]:
        for place, note in enumerate(notes):
            if note.dates and note.dates[-1] == label:
                doubted = Note(note.code, note.message + _LATE, note.dates)
                return (*notes[:place], doubted, *notes[place + 1 :])
    return notes


def _volatility_note(ratio: float, spec: ModelSpec) -> Note:
    response = 'The intervals are scaled to that; volatility="constant" would use the average.'
    if spec.volatility == "constant":
        response = 'The intervals ignore that; volatility="recent" would scale them to it.'
    found = f"The volatility changes over time, and is now {ratio:.2g} times its average."
    return Note("volatility", f"{found} {response}")
