"""The model's constants.

A price is what a choice adds to the score: minus twice the log of its prior odds. A spread is a
prior deviation, in deviations of an innovation. n is the series' length.
"""

from __future__ import annotations

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Priors:
    # A mean, a line, a walk, a walk with drift, two unit roots, an explosion. A line or a drift
    # also pays for its slope. Two unit roots pay for a first slope of wide spread, and get a little
    # back. An explosion is rare, and a bend in a drift can pass for one.
    class_prices: tuple[float, ...] = (0.5, 0.5, 0.0, 0.0, -2.0, 10.0)
    # Times log n, for each AR lag: about Schwarz's. With cheaper lags, or a cheaper theta, each
    # class would mimic the others and leave the verdict in doubt.
    lag_price: float = 0.9
    # For theta, which is in effect one of some six values.
    moving_average_price: float = 3.2
    # Where the two scales fit alike, the series' own units are the easier to use.
    logarithm_price: float = 4.0
    # But a positive series whose level grows or shrinks by a large factor is likely to move by
    # percentages. So the price falls by this times the log of the factor, from its first fifth to
    # its last, up to `largest_growth`.
    growth_discount: float = 7.0
    largest_growth: float = 5.0
    # For a deviation that changes smoothly. One that changes at a date costs what a date does.
    volatility_price: float = 6.0

    # Beyond the 2 log n of picking a date: for picking a shape, and a sign.
    date_price: float = 2.0
    # For picking how fast a shock fades. It also lets a spike or a shift win a tie.
    decay_price: float = 2.0
    # A change of slope can be placed only to within about a tenth of the series, so its date
    # costs log(n / this) less.
    kink_discount: float = 10.0
    # Off that price, for a change in a walk's drift.
    drift_change_discount: float = 0.0
    # The shares of a shock that may be left after a step, from a spike's to a shift's. They are
    # close enough that a shock of 40 deviations leaves no visible trace.
    decays: tuple[float, ...] = (0.0, 0.35, 0.52, 0.65, 0.75, 0.82, 0.88, 1.0)

    # For a season's first wave. Harmonic k costs 2 log k more.
    wave_price: float = 2.0
    # With its waves' prices, this gives a season to some 2% of series that have none.
    season_price: float = 4.0
    # For a season whose departures from its pattern carry over: one of the dozen pairs below.
    memory_price: float = 6.0
    # And more if they last for good, since a seasonal difference throws away a cycle of data.
    seasonal_root_price: float = 4.0
    # The AR and MA coefficients at the season's lag. Those with an AR of 1 are the airline model.
    memory_ar: tuple[float, ...] = (0.2, 0.4, 0.6, 0.8, 0.7, 0.85, 0.9, 1.0, 1.0, 1.0, 1.0, 1.0)
    memory_ma: tuple[float, ...] = (0.0, 0.0, 0.0, 0.2, 0.45, 0.5, 0.75, 0.0, 0.3, 0.55, 0.7, 0.85)

    # A series with this share of its values at its least or at zero, as counts of rare events have,
    # is far from Gaussian. Its other values are no outliers, and it has no logarithm or volatility.
    sparse_share: float = 1 / 3
    # A run of zeros fits a walk too well, so for such a series every class but a mean pays this.
    sparse_price: float = 20.0
    # An outlier's price is divided by the share of the steps that move, down to this one. Below
    # it a move is rare enough to be called a jump.
    least_moving: float = 0.1
    # A walk that keeps less than this share of each innovation is noted for its noise.
    clear_noise: float = 0.5
    # And a series for its drift if the classes without a slope are this far behind.
    clear_drift: float = 3.0
    # A walk with a negative theta that a stationary class beats by this only mimics that class.
    # With less the matched null rejects walks under noise too often; with more it loses power.
    mimic_margin: float = 1.1

    # Of a drift, a line's slope or a change of slope: a step moves by about its noise, or less.
    slope_spread: float = 1.0
    # With two unit roots the first slope has had time to wander, so little is known of it.
    first_slope_spread: float = 10.0
    # Of a spike, a shock or a shift. Smaller ones could not be told from the noise.
    term_spread: float = 6.0

    # A stationary series returns to its mean about this many times, in each regime. Slower, no
    # method could tell it from a walk.
    slowest_return: float = 8.0
    # 1 + theta is at least this times max(2 / sqrt(n), 20 / n), below which a walk is lost in its
    # noise.
    faintest_walk: float = 0.7
    # And at least this with two unit roots, or they would mimic a walk with drift.
    faintest_second_root: float = 0.15

    # A season needs about two cycles to be told from a trend.
    least_cycles: float = 1.9
    # Over a smaller ratio of the greatest value to the least, a logarithm is nearly a line.
    least_range: float = 1.5
    # The reach of the local deviation, as a share of n. A faster change is left to the shocks.
    volatility_window: float = 0.04
    # Added to the local deviation, as a share of the mean one, so that a calm spell cannot take
    # all the weight.
    volatility_floor: float = 0.1
    # A break that is no plain jump needs this share of the series on each side.
    break_margin: float = 0.05

    # The most harmonics of a season: every one of a week of half-hours. A year, or another period
    # that falls between the rows, gets those of a fortnight or longer.
    most_harmonics: int = 168
    most_yearly_harmonics: int = 26


PRIORS = Priors()

# A test's null errs on the rich side. What it has and the series lacks costs a little power, but
# noise that it lacks, or a faint drift that is undone or slows, looks like a return to a mean.
NULL_PRIORS = replace(
    PRIORS, lag_price=0.7, moving_average_price=2.0, slope_spread=0.33, drift_change_discount=4.0
)
