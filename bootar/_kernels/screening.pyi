from bootar._kernels.regarima import Model, Seasons

class OutlierScreen:
    def __init__(self, model: Model, seasons: Seasons) -> None: ...
