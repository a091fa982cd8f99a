"""`Fit`: the values that make the counts most likely, and how far they can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..core.errors import ModelError, suggestion
from ..core.language import tr
from ..core.system import Array
from ..core.typesetting import latex
from ..data.cases import Cases
from ..display.tables import escape, render_table, shown, table
from . import noise

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Profile(NamedTuple):
    """At each of the rising `values`, the highest log-likelihood that the rest can reach."""

    values: Array
    log_likelihood: Array


class Estimate(NamedTuple):
    """A fitted quantity. An end is open if the counts do not set it."""

    value: float
    interval: tuple[float, float]
    open_ends: tuple[bool, bool]
    profile: Profile


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """`values` and `initial` are complete, so the model can be run from them at time `start`.

    Counts vary about `expected` with the variance m + m²/`dispersion`, which is infinite for
    Poisson noise. `log_likelihood` has all its constants. If the fit is `endemic`, `initial` is the
    endemic equilibrium.
    """

    cases: Cases
    values: dict[str, Any]
    initial: dict[str, float]
    start: float
    reporting: float
    noise: str
    dispersion: float
    expected: Array
    log_likelihood: float
    aic: float
    warnings: list[str]
    _estimates: dict[str, Estimate]
    _no_r0: str
    endemic: bool = False

    @property
    def estimates(self) -> dict[str, float]:
        """The best value of everything that has an interval."""
        return {name: estimate.value for name, estimate in self._estimates.items()}

    @property
    def band(self) -> Array:
        """Two rows, between which 95% of counts should fall if the fitted values are right."""
        return noise.band(self.expected, 1 / self.dispersion)

    @property
    def rmse(self) -> float:
        """The root mean squared error of the expected counts, in cases."""
        return float(np.sqrt(np.nanmean((self.cases.counts - self.expected) ** 2)))

    @property
    def mape(self) -> float:
        """The mean absolute percentage error, in percent. It leaves out the counts of 0."""
        positive = self.cases.counts > 0
        return float(100 * np.abs(self.expected[positive] / self.cases.counts[positive] - 1).mean())

    def interval(self, name: str) -> tuple[float, float]:
        """The 95% confidence interval of what was free, or of "reporting", "dispersion" or "R0"."""
        return self._estimate(name).interval

    def profile(self, name: str) -> Profile:
        """The points of the profile likelihood from which the interval was read."""
        return self._estimate(name).profile

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The counts, the expected counts and the band."""
        from ..data.figures import draw_fit

        return draw_fit(self.cases, self.expected, self.band, ax)

    def _estimate(self, name: str) -> Estimate:
        if (name := str(name)) in self._estimates:
            return self._estimates[name]
        if name == "R0":
            raise ModelError(f"This fit has no R0. {self._no_r0}")
        hint = suggestion(name, self._estimates)
        raise ModelError(f"{name!r} was not fitted, so this fit has no interval for it. {hint}")

    def _rows(self, write: Callable[[float, int], str]) -> list[list[str]]:
        """`write` takes a number and its digits, of which a narrow interval gets more."""
        rows = []
        for name, (value, (low, high), open_ends, _) in self._estimates.items():
            share = (high - low) / abs(value) if high > low and 0 < abs(value) < np.inf else 1
            digits = int(np.clip(np.ceil(2 - np.log10(share)), 4, 10))
            best, *ends = ("∞" if x == np.inf else write(x, digits) for x in (value, low, high))
            ends = [
                tr("{end} (open)", end=end) if is_open else end
                for end, is_open in zip(ends, open_ends, strict=True)
            ]
            rows.append([name, best, tr("{low} to {high}", low=ends[0], high=ends[1])])
        return rows

    def _summary(self) -> list[str]:
        counts = np.count_nonzero(~np.isnan(self.cases.counts))
        if self.noise == "poisson":
            first = tr("Poisson noise, {counts} counts.", counts=counts)
        else:
            first = tr("Negative binomial noise, {counts} counts.", counts=counts)
        scores = {"value": f"{self.log_likelihood:.2f}", "aic": f"{self.aic:.2f}"}
        errors = tr("RMSE {rmse}, MAPE {mape}%.", rmse=f"{self.rmse:.2f}", mape=f"{self.mape:.1f}")
        lines = [" ".join([first, tr("Log-likelihood {value}, AIC {aic}.", **scores)]), errors]
        if zeros := np.count_nonzero(self.cases.counts == 0):
            lines.append(tr("The MAPE leaves out the counts of 0 ({zeros} of them).", zeros=zeros))
        if self.endemic:
            lines.append(tr("The model starts at its endemic equilibrium."))
        return lines

    def __repr__(self) -> str:
        header = ["", tr("Estimate"), tr("95% confidence interval")]
        text = render_table(header, self._rows("{:.{}g}".format), "text")
        warnings = [tr("Warning: {text}", text=text) for text in self.warnings]
        return "\n".join([text, *self._summary(), *warnings])

    def _repr_markdown_(self) -> str:
        labels = {"R0": "$R_0$", "reporting": tr("reporting"), "dispersion": tr("dispersion $k$")}
        rows = [
            [labels.get(name) or f"${latex(name)}$", *cells] for name, *cells in self._rows(shown)
        ]
        parts = [table([tr("Quantity"), tr("Estimate"), tr("95% confidence interval")], rows).text]
        parts += [" ".join(self._summary()).replace(" -", " −")]
        parts += [tr("**Warning.** {text}", text=escape(text)) for text in self.warnings]
        return "\n\n".join(parts)
