"""The words that the site's scripts show. They read them from the page, in its language."""

from hostvector.core.language import tr


def script_words() -> dict[str, str]:
    return {
        "enlarge": tr("Enlarge"),
        "enlarged": tr("Enlarged figure"),
        "close": tr("Close"),
        "arrowKeys": tr("The figure. The arrow keys scroll it."),
        "scroll": tr("Scroll sideways for the rest of this table →"),
        "foldLink": tr("Link to this part"),
        "loading": tr("Loading the sliders…"),
        "failed": tr(
            "This is a picture: the sliders could not be loaded. Try loading the page again."
        ),
        "paper": tr("Paper"),
        "verdict": tr("Verdict"),
        "all": tr("All"),
        "count": tr("{shown} of {total} claims"),
    }
