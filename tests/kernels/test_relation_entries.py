"""No caller can make the kernels of relations read or write out of bounds."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bootar._input.batch import Batch
from bootar._input.frames import read_frame
from bootar._kernels import driver, regarima, relations
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer
from bootar._procedures.cointegration.modelling import WALK_MODELLER
from tests.support import spec_of

pytestmark = pytest.mark.kernel

FRAME = pd.DataFrame(np.random.default_rng(0).standard_normal((60, 2)).cumsum(axis=0))
BATCH = Batch(read_frame(FRAME, None, None, None), False)
SEASONS = Offer(BATCH, None).kernel


def poll():
    pass


def walks(starts=(0, 60), lengths=(60, 60), stop=2, modeller=WALK_MODELLER):
    fitted = relations.Walks(BATCH.values, np.array(starts), np.array(lengths))
    fitted.fit(modeller.kernel(poll), SEASONS, 0, stop)
    return fitted


def pvalue(fitted, length=60):
    spec = replace(spec_of("cointegration_test", x=None, n_resamples=9, rng=0), walks=fitted)
    plan = np.zeros(1, driver.plan_type(2))
    plan["starts"], plan["length"], plan["period"] = (0, 60), length, 1
    test = spec.kernel(BATCH.values, plan, poll)
    driver.run_tests(test, 9, 0, reports := np.zeros(1, test.report_type), None, None, 0, 1)
    return reports["pvalue"].item()


def spread(starts=(0, 60), length=60, slopes=1, room=regarima.LIMITS["order"], stop=1):
    rows = np.array([starts]), np.array([length]), np.ones((1, slopes))
    ar = np.zeros((1, room))
    relations.fit_spreads(Modeller().kernel(poll), SEASONS, BATCH.values, *rows, ar, 0, stop)


MISUSES = {
    "past the values": lambda: walks(starts=(0, 61)),
    "before the values": lambda: walks(starts=(-1, 60)),
    "one value": lambda: walks(lengths=(60, 1)),
    "few lengths": lambda: walks(lengths=(60,)),
    "past the variables": lambda: walks(stop=3),
    "another model": lambda: walks(modeller=Modeller()),
    "no walks": lambda: pvalue(None),
    "other walks": lambda: pvalue(walks(), length=59),
    "spread past the values": lambda: spread(starts=(0, 61)),
    "long spread": lambda: spread(length=2**40),
    "many slopes": lambda: spread(slopes=2),
    "few coefficients": lambda: spread(room=1),
    "past the relations": lambda: spread(stop=2),
}


@pytest.mark.parametrize("misuse", MISUSES)
def test_sizes_that_do_not_fit_are_refused(misuse):
    assert 0 < pvalue(walks()) <= 1
    spread()
    with pytest.raises(ValueError, match="The kernel needs"):
        MISUSES[misuse]()
