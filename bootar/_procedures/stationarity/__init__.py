"""The KPSS test, whose null hypothesis is stationarity."""
