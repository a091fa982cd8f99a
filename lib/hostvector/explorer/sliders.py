"""What a slider is, and the values at which it stops."""

import math
from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..core.errors import ModelError
from ..core.inputs import Values, number
from ..model import Model

MOST_BY_DEFAULT = 8


@dataclass(frozen=True)
class Slider:
    """A slider from `low` to `high` for a parameter, or for the initial value of a compartment.

    With `log=None` it is logarithmic if it spans a factor of 100 or more.
    """

    name: str
    label: str
    low: float
    high: float
    _: KW_ONLY
    unit: str = ""
    log: bool | None = None

    def __post_init__(self) -> None:
        what = f"the slider for {self.name!r}"
        for field in ("name", "label", "unit"):
            if not isinstance(getattr(self, field), str):
                raise ModelError(
                    f"The {field} of {what} must be text; got {getattr(self, field)!r:.80}."
                )
        low = number(self.low, f"The low end of {what}")
        high = number(self.high, f"The high end of {what}")
        if not 0 < high - low < math.inf:
            raise ModelError(f"The range of {what} must rise; got {low:g} to {high:g}.")
        if self.log and low <= 0:
            raise ModelError(f"To be logarithmic, {what} must start above 0; got {low:g}.")
        log = 0 < 99.999 * low <= high if self.log is None else bool(self.log)
        for field, value in (("low", low), ("high", high), ("log", log)):
            object.__setattr__(self, field, value)


def stops(slider: Slider, exact: Collection[float]) -> list[float]:
    """About a hundred round values, with both ends and each of `exact` among them."""
    scale = np.log if slider.log else np.asarray
    low, high = scale(slider.low), scale(slider.high)
    if slider.log:
        per_decade = 10 * math.ceil(8 * math.log(10) / (high - low))
        first, last = np.log10([slider.low, slider.high]) * per_decade
        powers = np.arange(math.ceil(first), last) / per_decade
        digits = 1 + math.ceil(math.log10(per_decade / 4))
        grid = {float(f"{value:.{digits}g}") for value in 10**powers}
    else:
        decade = 10.0 ** math.floor(math.log10((high - low) / 80))
        step = decade * max(m for m in (1, 2, 5) if m == 1 or m * decade * 80 <= high - low)
        grid = {float(f"{i * step:.12g}") for i in range(int(low / step), int(high / step) + 1)}
    fixed = {slider.low, slider.high, *exact}
    # A round value right beside an exact one would be a step that changes nothing to be seen.
    taken, gap = scale(list(fixed)), (high - low) / 1000
    free = (x for x in grid if low < scale(x) < high and np.abs(taken - scale(x)).min() > gap)
    return sorted([*fixed, *free])


def default_sliders(
    model: Model, values: Values, initial: Values, cases: Collection[Values]
) -> list[Slider]:
    """A decade either way for each parameter; of many, for those to which R0 is most sensitive."""
    names = [n for n in model.parameters if all(isinstance(case[n], float) for case in cases)]
    if len(names) > MOST_BY_DEFAULT:
        try:
            weight = model.elasticities(values, initial)
        except ModelError:
            weight = dict.fromkeys(names, 0.0)
        # A control that is switched off has no elasticity, but is the first thing to try.
        names.sort(key=lambda name: -abs(weight[name]) if values[name] else -math.inf)
    sliders = []
    for name in sorted(names[:MOST_BY_DEFAULT]):
        value = values[name]
        ends = (value / 10, value * 10) if value > 0 else (2 * value, 0.0) if value else (0.0, 1.0)
        reach = [*(float(f"{end:.3g}") for end in ends), *(case[name] for case in cases)]
        sliders.append(Slider(name, "", min(reach), max(reach), log=min(reach) > 0))
    return sliders
