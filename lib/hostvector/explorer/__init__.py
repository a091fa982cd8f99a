"""Sliders for any model. The browser solves and draws, so they need no running Python."""

from .sliders import Slider
from .widget import explore

__all__ = ["Slider", "explore"]
