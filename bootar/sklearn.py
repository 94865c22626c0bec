"""A scikit-learn transformer that makes each column stationary, and brings it back."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "bootar.sklearn needs scikit-learn 1.6 or later: install bootar's [sklearn] extra."
    ) from error

from bootar._errors import DegenerateSeriesError, InputError, warn
from bootar._functions.diagnosis import diagnose
from bootar._input.date_text import orders
from bootar._input.dates import holds_dates, plain_labels
from bootar._procedures.diagnosis.dates import Placement
from bootar._procedures.diagnosis.procedure import SHORTEST, Diagnose
from bootar._procedures.diagnosis.result import Diagnosis
from bootar._procedures.diagnosis.transformation import Transformation
from bootar._results.labels import distinct_keys
from bootar._types import Floats, Labels, PeriodLike

__all__ = ["Stationarizer"]

_TEXTS_READ = 100  # to tell whether they are dates


class Stationarizer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Make each column stationary, by the advice of its own `bootar.diagnose`.

    Rows are consecutive observations, oldest first. `transform` and `inverse_transform` take the
    rows that were fitted, or later ones, and estimate nothing. A frame's dates say where its rows
    are. Rows without dates continue the training ones, unless they have the same values.

    Parameters
    ----------
    log : bool, optional
        Whether to take logarithms. By default each column's fit decides.
    period : int, float, str, timedelta or tuple of these, optional
        The seasons to look for, as in `bootar.diagnose`. Rows without dates have none by default.
    level : float
        As in `bootar.diagnose`.
    fill_value : float
        For the rows that differences use up: the first ones, and those after a gap between the
        training dates and later ones.

    Attributes
    ----------
    diagnoses_ : dict
        Each column's `Diagnosis`, by its name or else its position. It is None for a column that
        passes through, with a warning, because it has under 12 rows or no random part.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray
        Their names, if they are all text.

    Examples
    --------
    >>> import bootar
    >>> from bootar.sklearn import Stationarizer
    >>> macro = bootar.datasets.load_us_macro()[["realgdp", "m1"]]
    >>> fitted = Stationarizer(log=True).set_output(transform="pandas").fit(macro[:-2])
    >>> changes = fitted.transform(macro[-2:])
    >>> changes["realgdp"].round(4).tolist()
    [-0.0019, 0.0069]
    >>> fitted.inverse_transform(changes)["realgdp"].round().tolist()
    [12902.0, 12990.0]
    """

    def __init__(
        self,
        log: bool | None = None,
        period: PeriodLike | None = None,
        level: float = 0.05,
        fill_value: float = np.nan,
    ) -> None:
        self.log = log
        self.period = period
        self.level = level
        self.fill_value = fill_value

    def fit(self, X: Any, y: Any = None) -> Self:
        """Diagnose each column of `X`. `y` is ignored."""
        options = self._checked_options()
        values, dates = validate_data(self, X, dtype=np.float64), _dates_of(X)
        names: list[Hashable] = list(getattr(X, "columns", range(values.shape[1])))
        if len(set(names)) < len(names):
            names = list(distinct_keys(names))
        diagnoses: dict[Hashable, Diagnosis | None] = dict.fromkeys(names)
        if len(values) < SHORTEST:
            warn(
                f"X has {len(values)} rows and a diagnosis needs {SHORTEST}, so it passes through."
            )
        else:
            for name, column in zip(names, values.T, strict=True):
                try:
                    diagnoses[name] = diagnose(pd.Series(column, dates, name=name), **options)
                except DegenerateSeriesError:
                    warn(f"Column {name!r} has no random part, so it passes through.")
        self.diagnoses_ = diagnoses
        self._dated, self._training = dates is not None, values.copy()
        self._transformed = self._apply(values, dates)
        return self

    def transform(self, X: Any) -> Floats:
        """Apply each column's advice. The result has the shape of `X`."""
        check_is_fitted(self)
        return self._apply(validate_data(self, X, dtype=np.float64, reset=False), _dates_of(X))

    def inverse_transform(self, X: Any) -> Floats | pd.DataFrame:
        """Bring the columns back to their own units; a frame stays a frame.

        Training rows that differences used up get their values back. Rows after a gap cannot be
        brought back, since the level that they start from is unknown. Give dates, as
        ``set_output(transform="pandas")`` does, for any rows but the training ones or the next.
        """
        check_is_fitted(self)
        framed = isinstance(X, pd.DataFrame)
        if framed and hasattr(self, "feature_names_in_"):
            validate_data(self, X, reset=False, skip_check_array=True)
        values = check_array(X, dtype=np.float64, ensure_all_finite="allow-nan", copy=True)
        if values.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {values.shape[1]} features, but Stationarizer is expecting "
                f"{self.n_features_in_} features as input."
            )
        for j, advice, placement in self._placed(values, _dates_of(X), self._transformed):
            values[:, j] = advice.undo(values[:, j], placement)
        return pd.DataFrame(values, X.index, X.columns) if framed else values

    def _checked_options(self) -> dict[str, Any]:
        if isinstance(self.fill_value, bool) or not isinstance(self.fill_value, Real):
            raise InputError(f"fill_value must be a number, not {self.fill_value!r}.")
        # The seed is only that of the tests, which the advice does not depend on.
        options = {"log": self.log, "period": self.period, "level": self.level, "rng": 0}
        Diagnose.called_by(diagnose, options).check()
        return options

    def _apply(self, values: Floats, dates: Labels | None) -> Floats:
        transformed = values.copy()
        for j, advice, placement in self._placed(values, dates, self._training):
            try:
                transformed[:, j] = advice.apply(values[:, j], placement, afresh=True)
            except InputError as error:
                raise InputError(f"Column {list(self.diagnoses_)[j]!r}: {error}") from None
        transformed[np.isnan(transformed)] = self.fill_value
        return transformed

    def _placed(
        self, values: Floats, dates: Labels | None, own: Floats
    ) -> Iterator[tuple[int, Transformation, Placement]]:
        """The columns that have advice. `own` is what the training rows look like without dates."""
        placement = None
        for j, diagnosis in enumerate(self.diagnoses_.values()):
            if diagnosis is None:
                continue
            advice = diagnosis._fitted_advice()
            if not advice.needs_dates:
                yield j, advice, Placement.anywhere(len(values))
                continue
            if placement is None:  # the columns share their dates
                if dates is not None and self._dated:
                    placement = advice.dates.place(dates)
                elif np.array_equal(values, own, equal_nan=True):
                    placement = Placement(np.arange(len(values)))
                else:
                    placement = advice.dates.place_next(len(values))[1]
            yield j, advice, placement


def _dates_of(X: Any) -> Labels | None:
    """Its index, if that tells the time. Row numbers do not: they are reset too freely."""
    if not isinstance(X, pd.DataFrame) or isinstance(X.index, pd.MultiIndex):
        return None
    if not holds_dates(labels := plain_labels(X.index)):
        return X.index if labels.dtype.kind == "O" and orders(labels[:_TEXTS_READ]) else None
    if not (labels.is_monotonic_increasing and labels.is_unique):
        raise InputError("X must have its rows in time order, one to a date. Call sort_index().")
    return X.index
