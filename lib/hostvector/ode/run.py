"""`Run`, a curve for each compartment, and the two calls that make one from a reader's input."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import ModelError, suggestion
from ..core.inputs import Values, by_name, time_array
from ..core.parsing import spelt_as
from ..core.schedule import Schedule
from ..core.sets import read_sets
from ..core.system import Array, System
from .incidence import incidence
from .simulation import curves_of
from .sweep import sweep_curves
from .workers import check_executor

if TYPE_CHECKING:
    from pandas import DataFrame


class _NoSuchCompartment(ModelError, KeyError):
    __str__ = ModelError.__str__


class Run(Mapping[str, Array]):
    """Curves by compartment: `run["I_h"]` is an array whose last axis goes with `run.times`.

    An entry of the model's `where` is read in the same way, but is not among the keys.
    """

    # A run that an earlier release stored has its curves alone.
    _model: System | None = None
    _stochastic = False

    def __init__(
        self,
        times: Array,
        names: Sequence[str],
        curves: Array,
        system: System | None = None,
        values: Values | None = None,
        stochastic: bool = False,
    ) -> None:
        self.times = times
        self._curves = dict(zip(names, curves, strict=True))
        if system is not None:
            self._model, self._stochastic = system, stochastic
            # Copies, so that the run stays true whatever becomes of the caller's arrays.
            self._times = times.copy()
            self._start = {name: curve[..., 0].copy() for name, curve in self._curves.items()}
            self._values = {
                name: value if isinstance(value, Schedule) else np.array(value, dtype=float)
                for name, value in (values or {}).items()
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_by_chance" in state:  # its name in an earlier release
            self._stochastic = vars(self).pop("_by_chance")

    def __getitem__(self, name: str) -> Array:
        where = self._model.where if self._model else {}
        name = spelt_as(name, self._model.names if self._model else ())
        if name in self._curves:
            return self._curves[name]
        if self._model and name in where:
            return self._defined(self._model, name)
        hint = suggestion(name, [*self._curves, *where])
        raise _NoSuchCompartment(f"The run has no compartment {name!r}. {hint}")

    def __contains__(self, name: object) -> bool:
        return name in self._curves

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    @property
    def final(self) -> dict[str, Any]:
        """The state at the last time, which can be the initial condition of another run."""
        return {
            name: curve[:, -1].copy() if curve.ndim > 1 else float(curve[-1])
            for name, curve in self._curves.items()
        }

    def incidence(self, source: str | None, target: str | None) -> Array:
        """How many moved from `source` to `target` between successive times.

        The last axis is one shorter than `times`. `None` is the outside world. The model is
        solved again with a counter on the flow, so the times may be as far apart as you like.
        """
        if self._model is None:
            raise ModelError("This run does not know its model. Solve the model again.")
        if self._stochastic:
            raise ModelError(
                "Stochastic runs keep no record of their flows. Take the differences of a "
                "compartment that this flow alone fills or empties."
            )
        return incidence(self._model, source, target, self._values, self._start, self._times)

    def to_frame(self) -> "DataFrame":
        """A column for each compartment, and a row for each time, or for each set and time."""
        import pandas as pd

        index = pd.Index(self.times, name="time")
        if len(self._shape) > 1:
            sets = pd.RangeIndex(self._shape[0], name="run" if self._stochastic else "set")
            index = pd.MultiIndex.from_product([sets, index])
        return pd.DataFrame({name: curve.ravel() for name, curve in self.items()}, index=index)

    @property
    def _shape(self) -> tuple[int, ...]:
        return next(iter(self._curves.values())).shape

    def _defined(self, system: System, name: str) -> Array:
        def over_time(value: Schedule | Array) -> Array:
            if isinstance(value, Schedule):
                return np.array([value(time) for time in self._times.tolist()])
            return value[..., None]

        y = [np.asarray(curve, dtype=float) for curve in self._curves.values()]
        p = [over_time(self._values[parameter]) for parameter in system.parameters]
        with np.errstate(all="ignore"):  # a share of an empty population is NaN
            (curve,) = system.compile([system.definitions[name]], "numpy")(self._times, y, p)
        return np.broadcast_to(curve, self._shape).astype(float)

    def __repr__(self) -> str:
        span = f"{len(self.times)} times from {self.times[0]:g} to {self.times[-1]:g}"
        return f"<Run of {', '.join(self)} at {span}>"


def simulate(system: System, values: Values, initial: Values, times: Any) -> Run:
    values, times = by_name(values, "values", system.names), time_array(times)
    curves = curves_of(system, values, initial, times)
    return Run(times, system.compartments, curves, system, values)


def sweep(
    system: System, values: Values, initial: Values, times: Any, executor: Executor | None = None
) -> Run:
    times = time_array(times)
    check_executor(executor)
    sets = read_sets(system, values, initial, len(times))
    curves = sweep_curves(system, sets, times, executor)
    return Run(times, system.compartments, curves, system, sets.values)
