"""An open page, and what a reader does with an explorer."""

import functools
import gzip
import tarfile
from contextlib import contextmanager
from urllib.parse import unquote

from playwright.sync_api import expect

from hostvector.book.site.scripts import Package, fetch

PATIENCE = 90_000  # milliseconds; speed is for the benchmark to judge
DESKTOP = {"width": 1280, "height": 900}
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
CUT_OFF = """() => [...document.querySelectorAll(".bd-article :is(pre, .math, mjx-container)")]
  .filter((box) => box.checkVisibility() && box.clientWidth)
  .filter((box) => box.scrollWidth > box.clientWidth + 2)
  .map((box) => `${box.closest("section").id}: ${box.textContent.trim().slice(0, 60)}`)"""

# After a change of width the sidebar slides, and the charts follow at a later frame.
AT_REST = """async () => {
  const frames = async () => { for (const _ of "123") await new Promise(requestAnimationFrame); };
  await frames();
  const sliding = document.getAnimations().filter((each) => each instanceof CSSTransition);
  await Promise.allSettled(sliding.map((each) => each.finished));
  await frames();
}"""


class Visit:
    """`errors` gathers console errors, and requests for anything outside `home`."""

    def __init__(self, page, home, path):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", self._note)
        self.home = home
        if path:
            page.goto(home + path)

    def _note(self, request):
        self.requests.append(request.url)
        if not request.url.startswith((self.home, "blob:", "data:")):
            self.errors.append(f"Asked for {request.url}")

    def weight(self, site):
        """The bytes of all that the page has asked for but its figures, each file gzipped."""
        ours = {url.split("?")[0] for url in self.requests if url.startswith(self.home)}
        names = (unquote(url.removeprefix(self.home)) for url in ours)
        return sum(_gzipped(site / name) for name in names if not name.startswith("_images/"))

    def settle(self):
        """Wait for the mathematics, and for the explorers in sight."""
        self.page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => 0)")
        expect(self.page.locator(".hv-live:not(.hv-ready):visible")).to_have_count(0)
        return self

    def unfold(self):
        self.page.evaluate("document.querySelectorAll('.hv-fold').forEach((d) => d.open = true)")
        return self.settle()

    @contextmanager
    def resized(self, viewport):
        before = self.page.viewport_size
        self.page.set_viewport_size(viewport)
        try:
            yield self.page
        finally:
            self.page.set_viewport_size(before)
            self.page.evaluate(AT_REST)

    @property
    def explorers(self):
        return self.page.locator(".hv-explorer").all()

    def serious_faults(self, within=".hv-explorer", theme=None):
        """What axe finds serious. Axe walks the whole page, so formulas and code are removed."""
        self.page.evaluate(
            "document.querySelectorAll('mjx-container, .highlight').forEach((m) => m.remove())"
        )
        if theme:
            self.page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        if not self.page.evaluate("!!window.axe"):
            # `define` is hidden, or axe would register with RequireJS.
            self.page.evaluate(f"() => {{ (define => {{ {_axe()} \n}})() }}")
        results = self.page.evaluate(
            """async (within) => {
              const options = { preload: false, resultTypes: ["violations"] };
              const { passes, violations } = await axe.run(within, options);
              return { passes: passes.length, violations };
            }""",
            within,
        )
        assert results["passes"]
        return [
            (fault["id"], node["html"], node["failureSummary"])
            for fault in results["violations"]
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"]
        ]


@functools.cache
def _gzipped(file):
    return len(gzip.compress(file.read_bytes(), compresslevel=6))


@functools.cache
def _axe():
    with tarfile.open(fetch(AXE)) as archive:
        return archive.extractfile(f"package/{AXE.files}").read().decode("utf-8")


def cut_off(page):
    """The code and the formulas in sight that are wider than their boxes."""
    return page.evaluate(CUT_OFF)


def faulty_formulas(page):
    return [each for each in page.evaluate(FORMULAS) if each["broken"] or each["excess"] > 2]


def _solved(explorer):
    return explorer.evaluate(
        """async (box) => {
          while (box.querySelector("[aria-busy]")) await new Promise((go) => setTimeout(go, 10));
          const paths = (kind) => [...box.querySelectorAll(kind)].map((c) => c.getAttribute("d"));
          const { r0 } = box.dataset;
          return { r0, "hv-curve": paths(".hv-curve"), "hv-faint": paths(".hv-faint") };
        }"""
    )


def r0_of(explorer):
    """None where there is none."""
    r0 = _solved(explorer)["r0"]
    return float(r0) if r0 != "" else None


def curves_of(explorer, kind="hv-curve"):
    return _solved(explorer)[kind]


def press(explorer, name):
    explorer.get_by_role("button", name=name, exact=True).click()


def enter(field, text):
    field.fill(text)
    field.press("Enter")


def nudge(handle):
    """Move a slider by keyboard, towards its far end."""
    now, most = (float(handle.get_attribute(f"aria-value{x}")) for x in ("now", "max"))
    for _ in range(5):
        handle.press("ArrowRight" if now < most / 2 else "ArrowLeft")


def assert_works(explorer):
    """Moving the sliders by keyboard changes the curves, and R0 if there is one."""
    r0, curves = r0_of(explorer), curves_of(explorer)
    for handle in explorer.locator("[role=slider]").all():
        nudge(handle)
        if curves_of(explorer) != curves if r0 is None else r0_of(explorer) != r0:
            break
    moved = curves_of(explorer)
    assert r0 is None or (r0_of(explorer) >= 0 and r0_of(explorer) != r0)
    assert moved and moved != curves and "NaN" not in "".join(moved)
