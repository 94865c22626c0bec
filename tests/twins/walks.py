import numpy as np
import pandas as pd

from bootar._input.batch import Batch
from bootar._input.series import read_series
from bootar._model.fitted import WALKS
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer


def best_walk(x, kinds=WALKS, **options):
    """The model, which has a twin of its own, and its best class."""
    batch = Batch(read_series(pd.Series(x)), False)
    modeller = Modeller(kinds, log=False, memory=False, **options)
    model = modeller.fit(batch, Offer(batch, None), 0, lambda: None)[1]
    return model, model.best()


def terms(model, fit, *shapes):
    rows = np.arange(len(model.values))
    return sum((term.at(rows) for term in fit.shaped(*shapes)), np.zeros(len(rows)))
