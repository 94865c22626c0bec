from bootar._engine import Job
from bootar._input.batch import Batch
from bootar._input.frames import read_frame
from bootar._input.series import read_series
from bootar._model.fitting import Modeller
from bootar._model.seasons import Offer, check_periods


def fit(series, period=None, modeller=None, **options):
    batch = Batch(read_series(series), True)
    offer = Offer(batch, check_periods(period))
    return (modeller or Modeller(**options)).fit(batch, offer, 0, lambda: None)[1]


def summarise(frame, period=None, workers=1, **options):
    batch = Batch(read_frame(frame, None, None, None), True)
    offer = Offer(batch, check_periods(period))
    return Modeller(**options).summarise(batch, offer, Job(workers, False))
