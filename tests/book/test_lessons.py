"""Tables of our own chapters on which a lesson rests, against values found without the library."""

import pytest


def table_row(notebook, label):
    """The numbers of the one row of a displayed table that starts with `label`."""
    (row,) = [
        line
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for line in output.get("data", {}).get("text/markdown", "").splitlines()
        if line.startswith(f"| {label} |")
    ]
    return [float(entry.replace("−", "-")) for entry in row.split("|")[2:-1]]


@pytest.mark.parametrize(
    ("incubation", "cases"), [("none", 999), ("one stage", 109), ("ten stages", 0.02)]
)
def test_incubation_decides_whether_weekly_fogging_works(executed, incubation, cases):
    _, weekly, monthly = table_row(executed("campaigns"), incubation)
    assert weekly == cases
    assert monthly > 990


@pytest.mark.parametrize(
    ("version", "births"), [("$N_h = S_h + I_h + R_h$", -0.5), ("$N_h$ held at 1000", 0.5)]
)
def test_holding_the_population_fixed_reverses_two_elasticities(executed, version, births):
    """R0 squared goes as S_h/N_h², and S_h = A_h/mu_h."""
    A_h, *_, mu_h, _, _ = table_row(executed("side_by_side"), version)
    assert (A_h, mu_h) == (births, -births)
