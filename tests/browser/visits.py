"""An open page, and what a reader does with an explorer."""

import tarfile

from playwright.sync_api import expect

from hostvector.book.scripts import Package, fetch

PATIENCE = 90_000  # milliseconds; speed is for the benchmark to judge
PHONE = {"width": 390, "height": 844}
AXE = Package(
    "axe-core",
    "4.14.1",
    "FHfa+lmNjQZfJz1q8wKqIDwC6DExcHt/pkjNQb09a3NPjCKg2rhu5qb2S4r76ASyFNNtuFooJpZe37OgudVGtQ==",
    "axe.min.js",
)
FORMULAS = """() => [...document.querySelectorAll(".bd-article .math")].map((formula) => {
  const typeset = formula.querySelector("mjx-math");
  const column = formula.parentElement.closest(":not(span, a, em, strong)");
  return {
    tex: MathJax.startup.document.getMathItemsWithin(formula)[0]?.math ?? formula.textContent,
    broken: !typeset || !!formula.querySelector("mjx-merror, mjx-mtext[style*='red']"),
    excess: typeset ? typeset.getBoundingClientRect().width - column.clientWidth : 0,
  };
})"""


class Visit:
    """`errors` gathers console errors, and requests for anything outside `home`."""

    def __init__(self, page, home, path):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.route(lambda url: not url.startswith((home, "blob:", "data:")), self._refuse)
        page.goto(home + path)

    def _refuse(self, route):
        self.errors.append(f"Asked for {route.request.url}")
        route.abort()

    def settle(self):
        """Unfold the solutions, and wait for the mathematics and the explorers."""
        self.page.evaluate("document.querySelectorAll('.hv-solution').forEach(d => d.open = true)")
        self.page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        expect(self.page.locator(".hv-live:not(.hv-ready)")).to_have_count(0)
        return self

    @property
    def explorers(self):
        return self.page.locator(".hv-explorer").all()

    def serious_faults(self):
        """What axe finds serious in the explorers."""
        with tarfile.open(fetch(AXE)) as archive:
            script = archive.extractfile(f"package/{AXE.files}").read().decode("utf-8")
        # Axe walks the whole page, of which typeset mathematics is by far the most.
        self.page.evaluate("document.querySelectorAll('mjx-container').forEach(m => m.remove())")
        # `define` is hidden, or axe would register with RequireJS.
        self.page.evaluate(f"() => {{ if (!window.axe) (define => {{ {script} \n}})() }}")
        results = self.page.evaluate("axe.run('.hv-explorer', {preload: false})")
        assert results["passes"]
        return [
            (fault["id"], node["html"], node["failureSummary"])
            for fault in results["violations"]
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"]
        ]


def faulty_formulas(page):
    return [each for each in page.evaluate(FORMULAS) if each["broken"] or each["excess"] > 2]


def r0_of(explorer):
    expect(explorer.locator("[aria-busy]")).to_have_count(0)
    return float(explorer.get_attribute("data-r0") or "nan")


def curves_of(explorer, kind="hv-curve"):
    expect(explorer.locator("[aria-busy]")).to_have_count(0)
    return explorer.locator(f".{kind}").evaluate_all("all => all.map(c => c.getAttribute('d'))")


def nudge(handle):
    """Move a slider by keyboard, towards its far end."""
    now, most = (float(handle.get_attribute(f"aria-value{x}")) for x in ("now", "max"))
    for _ in range(5):
        handle.press("ArrowRight" if now < most / 2 else "ArrowLeft")


def assert_works(explorer):
    """Moving the sliders by keyboard changes R0 and the curves."""
    r0, curves = r0_of(explorer), curves_of(explorer)
    for handle in explorer.get_by_role("slider").all():
        nudge(handle)
        if r0_of(explorer) != r0:
            break
    moved = curves_of(explorer)
    assert r0_of(explorer) >= 0 and r0_of(explorer) != r0
    assert moved and moved != curves and "NaN" not in "".join(moved)
