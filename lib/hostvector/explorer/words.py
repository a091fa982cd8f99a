"""Every word that an explorer's script shows, in the present language."""

from ..core.language import tr


def words() -> dict[str, str]:
    """The script fills the blanks."""
    return {
        "reset": tr("Reset"),
        "log": tr("Log scale"),
        "busy": tr("Computing…"),
        "clock": tr("Values at time {time}."),
        "faint": tr("Faint lines: {reference}."),
        "plot": tr("{title} over time. The arrow keys read values."),
        "toggle": tr("Show or hide {name}"),
        "preset": tr("“{preset}” also sets values that have no slider:"),
        "schedule": tr("a schedule"),
        "share": tr("Copy link"),
        "copied": tr("A link to these settings is copied."),
        "copy": tr("Copy this link:"),
        "badLink": tr("Part of this link was not used."),
        "badLinkValue": tr("The link's value was not used. Give a number from {low} to {high}."),
        "badValue": tr("“{text}” was not used. Give a number from {low} to {high}."),
        "noValue": tr("An empty box was not used. Give a number from {low} to {high}."),
        "ambiguous": tr("“{text}” was not used. It may mean {low} or {high}: type one of these."),
        "above": tr("Above 1: a few cases can start an outbreak."),
        "below": tr("Below 1: a few cases cannot start an outbreak."),
        "at": tr("At the threshold: each case causes one new case."),
        "zero": tr("Nothing transmits the infection, or a population dies out even without it."),
        "noCurves": tr("No curves at these values."),
        "unbounded": tr("{name} grows without bound near time {time}."),
        "empty": tr("{name} reaches zero near time {time}, and would become negative."),
        "stuck": tr("The solver stops at time {time}: a rate is undefined or changes too fast."),
        "noR0": tr("Not defined here."),
        "noInfection": tr("No flow of the model is marked as an infection."),
        "noConvergence": tr("Without infection, the populations do not converge."),
        "undefinedRate": tr("A rate is undefined without infection, as if a population is empty."),
        "unbalanced": tr("Births and deaths do not balance."),
        "unknownOrigin": tr("The initial condition does not fix the disease-free equilibrium."),
        "usesTime": tr("A rate changes with time."),
        "imported": tr("Infection arrives from outside."),
        "unlisted": tr("A compartment that is not listed as infected spreads infection."),
        "negative": tr("New infections are negative."),
        "endless": tr("An infection never ends."),
    }
