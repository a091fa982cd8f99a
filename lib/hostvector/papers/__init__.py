"""The five papers' models. Each module has `model`, `parameters` and `initial`."""

from . import dengue_double_infection, dengue_fogging, west_nile, yellow_fever, zika

__all__ = ["dengue_double_infection", "dengue_fogging", "west_nile", "yellow_fever", "zika"]
