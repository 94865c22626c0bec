"""Every procedure, and where it is offered. Nothing named here is imported until it is used."""

# For each accessor, the module of `_layouts` that serves it.
ALONE = {"series": "series"}
EVERYWHERE = ALONE | {"frame": "frames", "windows": "windows", "dask": "dask"}

# The public name: its class of options, under `_procedures`, and its layouts.
PROCEDURES = {
    "unit_root_test": ("unit_root.procedure.UnitRootTest", EVERYWHERE),
    "panel_test": ("unit_root.joint.PanelTest", {"frame": "panel"}),
    "stationarity_test": ("stationarity.procedure.StationarityTest", EVERYWHERE),
    "seasonal_unit_root_test": ("seasonal.procedure.SeasonalUnitRootTest", EVERYWHERE),
    "diagnose": ("diagnosis.procedure.Diagnose", EVERYWHERE),
    "integration_order": ("integration.procedure.IntegrationOrder", EVERYWHERE),
    "difference": ("integration.difference.Difference", {"frame": "difference"}),
    "confidence_interval": ("interval.procedure.ConfidenceInterval", EVERYWHERE),
    "forecast": ("forecast.procedure.Forecast", EVERYWHERE),
    "bubble_test": ("bubbles.procedure.BubbleTest", EVERYWHERE),
    "cointegration_test": ("cointegration.procedure.CointegrationTest", {"series": "variables"}),
    "cointegrated_pairs": ("cointegration.pairs.CointegratedPairs", {"frame": "pairs"}),
    "bootstrap": ("bootstrap.procedure.Bootstrap", ALONE),
    "wild_bootstrap": ("bootstrap.procedure.WildBootstrap", ALONE),
    "simulate": ("bootstrap.procedure.Simulate", ALONE),
}

# Pickles name these as ``bootar.<name>``, which leaves their modules free to move.
CLASSES = {
    "Note": "_results.notes",
    "UnitRootResult": "_procedures.unit_root.result",
    "StationarityResult": "_procedures.stationarity.result",
    "SeasonalResult": "_procedures.seasonal.result",
    "Diagnosis": "_procedures.diagnosis.result",
    "IntervalResult": "_procedures.interval.result",
    "ForecastResult": "_procedures.forecast.result",
    "BubbleResult": "_procedures.bubbles.result",
    "CointegrationResult": "_procedures.cointegration.result",
    "BootstrapResult": "_procedures.bootstrap.result",
}


def offered(accessor: str) -> list[str]:
    return [name for name, (_, layouts) in PROCEDURES.items() if accessor in layouts]
