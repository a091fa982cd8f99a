"""The IPython shell that is running this code, if there is one."""

import sys
from typing import Any


def running_shell() -> Any:
    """None in a plain script, which then does not wait for IPython to load."""
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
