"""Equilibria, R0, characteristic polynomials and invariant regions, derived as formulas."""

from .derivation import Derivation, Step
from .disease_free import DiseaseFree, disease_free_formula
from .elasticities import Elasticities, elasticity_formulas
from .endemic import Endemic, endemic_formula
from .region import InvariantRegion, Population, invariant_region
from .reproduction import Reproduction, r0_derivation
from .stability import Characteristic, characteristic

__all__ = [
    "Characteristic",
    "Derivation",
    "DiseaseFree",
    "Elasticities",
    "Endemic",
    "InvariantRegion",
    "Population",
    "Reproduction",
    "Step",
    "characteristic",
    "disease_free_formula",
    "elasticity_formulas",
    "endemic_formula",
    "invariant_region",
    "r0_derivation",
]
