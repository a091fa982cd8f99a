"""The passages on what the reader has computed already: a fit, and control strategies."""

from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from ..core.language import tr
from ..core.typesetting import latex
from ..display.tables import shown
from . import figures
from .document import Figure, Table
from .parts import Blocks, warning
from .study import Study

if TYPE_CHECKING:
    from ..control.strategies import Strategies
    from ..fitting.result import Fit


def fit(result: "Fit", study: Study) -> Blocks:
    if result.noise == "poisson":
        yield tr("The parameters are estimated by maximum likelihood, with Poisson counts.")
    else:
        yield tr(
            "The parameters are estimated by maximum likelihood, with negative binomial counts."
        )
    names = {"R0": "$R_0$", "reporting": tr("reporting fraction"), "dispersion": tr("dispersion")}
    rows = [
        [names.get(name) or sp.Symbol(name), value, *_interval(result, name)]
        for name, value in result.estimates.items()
    ]
    caption = tr("The estimates, with 95% confidence intervals from the profile likelihood.")
    yield Table(caption, [tr("Quantity"), tr("Estimate"), tr("From"), tr("To")], rows)
    header = [tr("Log-likelihood"), "AIC", tr("MAPE (%)"), "RMSE"]
    measures = [result.log_likelihood, result.aic, result.mape, result.rmse]
    yield Table(tr("Measures of the fit."), header, [measures])
    caption = tr("The reported cases and the fitted model, with a band for 95% of the counts.")
    yield Figure(caption, figures.picture(result.plot, study.decimal))
    yield from map(warning, result.warnings)
    if any(result.values.get(name, value) != value for name, value in study.values.items()):
        yield tr("The other sections use the table of parameters, which differs from this fit.")


def _interval(result: "Fit", name: str) -> list[str]:
    ends = zip(result.interval(name), result._estimate(name).open_ends, strict=True)
    return [tr("{end} (open)", end=shown(x, 5)) if is_open else shown(x, 5) for x, is_open in ends]


def strategies(result: "Strategies", study: Study) -> Blocks:
    yield tr(
        "Each strategy is the optimal control with one subset of the controls. Doing nothing "
        "gives {cases} cases. The ACER is a strategy's spending divided by the cases that it "
        "averts. The ICER is its extra spending divided by its extra cases averted, compared with "
        "the previous strategy on the frontier. A strategy is dominated if another averts more "
        "cases for less, and extendedly dominated if its ICER is above that of the next strategy.",
        cases=shown(result.cases, 6),
    )
    rows = [
        [
            f"${' + '.join(map(latex, row.controls))}$",
            *(None if np.isnan(x) else x for x in (row.averted, row.spending, row.acer, row.icer)),
            tr(row.status),
        ]
        for row in result
    ]
    header = [tr("Strategy"), tr("Cases averted"), tr("Additional spending"), "ACER", "ICER"]
    yield Table(tr("The strategies, in order of cases averted."), [*header, tr("Status")], rows)
    yield Figure(tr("The cost-effectiveness plane."), figures.picture(result.plot, study.decimal))
