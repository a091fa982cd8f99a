from . import papers as papers
from . import plot as plot
from .analysis.stability.routh_hurwitz import routh_hurwitz as routh_hurwitz
from .core.errors import ModelError as ModelError
from .core.flows import Flow as Flow
from .core.flows import Infection as Infection
from .core.language import set_language as set_language
from .core.schedule import Schedule as Schedule
from .data.cases import Cases as Cases
from .data.reading import read_cases as read_cases
from .display.maths import equations as equations
from .display.tables import table as table
from .explorer import Slider as Slider
from .explorer import explore as explore
from .model import Model as Model
from .report.assembly import report as report
from .teaching.claims import Claims as Claims
from .teaching.exercises import check as check
from .teaching.exercises import seal as seal
from .teaching.scenarios import scenario as scenario

__version__: str
