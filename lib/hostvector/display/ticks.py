"""Tick labels whose thousands are set apart as in the library's text."""

from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from ..core.numerals import NARROW_SPACE, grouped


class _Grouped(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        label = super().__call__(x, pos)
        return grouped(label, r"\," if label.startswith("$") else NARROW_SPACE)


def group_thousands(ax: Axes) -> Axes:
    """Axes with dates, logarithms or labels of their own are left as they are."""
    for axis in (ax.xaxis, ax.yaxis):
        if type(axis.get_major_formatter()) is ScalarFormatter and axis.isDefault_majfmt:
            axis.set_major_formatter(_Grouped(useOffset=False))
            axis.isDefault_majfmt = True  # so that dates plotted later still get their own
    return ax
