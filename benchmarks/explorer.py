"""Time the explorers of the built site in Chromium: `python benchmarks/explorer.py [SITE]`.

Ready: from the start of navigation, with an empty cache on loopback, until every explorer of
the page has replaced its picture; the median of three visits.
Redraw: from setting a slider at the start of a frame until the main thread has painted the new
curves. The median is for single steps beside the default, the worst for each slider's whole range.
"""

import os
import shutil
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

WATCH = """new MutationObserver(() => {
  if (document.querySelector(".hv-ready") && !document.querySelector(".hv-live:not(.hv-ready)")) {
    window.readyAfter ??= performance.now();
  }
}).observe(document, { subtree: true, attributeFilter: ["class"] })"""
MOVE = """async (box) => {
  const nextTask = () => new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(0);
  });
  async function redraw(slider, stop) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    const old = box.querySelector(".hv-curve");
    slider.set(stop);
    do await nextTask();
    while (box.querySelector("[aria-busy]"));
    if (old.isConnected) throw new Error("The slider moved, but nothing was drawn.");
    return performance.now() - start;
  }
  box.scrollIntoView({ behavior: "instant" });
  const [near, far] = [[], []];
  for (const { noUiSlider: slider } of box.querySelectorAll(".noUi-target")) {
    const [home, last] = [Number(slider.get()), slider.options.range.max];
    const side = home < last / 2 ? 1 : -1;
    for (let k = 0; k < 20; k++) near.push(await redraw(slider, home + side * (1 + (k % 2))));
    for (let k = 0; k <= 20; k++) {
      const stop = Math.round((k * last) / 20);
      if (stop !== Number(slider.get())) far.push(await redraw(slider, stop));
    }
    slider.set(home);
  }
  return [near, far];
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def measure(browser: Browser, address: str) -> tuple[float, float, float]:
    """Seconds until ready, and the median and the worst redraw in milliseconds."""
    ready, near, far = [], [], []
    for visit in range(3):
        with browser.new_context(viewport={"width": 1440, "height": 1000}) as context:
            page = context.new_page()
            page.add_init_script(WATCH)
            page.wait_for_timeout(3000)  # a new window keeps both cores busy for a while
            page.goto(address)
            ready.append(page.wait_for_function("window.readyAfter").json_value() / 1000)
            if visit == 0:
                page.evaluate("MathJax.startup.promise.then(() => 0)")
                for box in page.locator(".hv-explorer").all():
                    beside, across = box.evaluate(MOVE)
                    near += beside
                    far += across
    return median(ready), median(near), max(near + far)


def main(site: Path = Path(__file__).parents[1] / "_build" / "html") -> None:
    pages = [
        path.relative_to(site)
        for path in sorted(site.rglob("*.html"))
        if 'class="hv-live"' in path.read_text(encoding="utf-8")
    ]
    if not pages:
        sys.exit(f"No page in {site} has an explorer. Build the site with `make book`.")
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        sys.exit("This benchmark needs Chromium, on PATH or named in the variable CHROMIUM.")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        print(f"Explorers, in Chromium {browser.version}\n")
        print("| Page | Ready (s) | Redraw, median (ms) | Redraw, worst (ms) |")
        print("| --- | ---: | ---: | ---: |")
        for page in pages:
            address = f"http://127.0.0.1:{server.server_port}/{page.as_posix()}"
            ready, usual, worst = measure(browser, address)
            print(f"| {page.stem} | {ready:.1f} | {usual:.1f} | {worst:.0f} |", flush=True)
        server.shutdown()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
