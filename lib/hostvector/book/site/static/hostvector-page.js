// What every page does for its reader: folds, larger figures, cues to scroll, and print.
(() => {
  "use strict";
  const all = (selector) => [...document.querySelectorAll(`.bd-article :is(${selector})`)];

  function make(tag, className, ...children) {
    const element = document.createElement(tag);
    element.className = className;
    element.append(...children);
    return element;
  }

  /** A link into a fold, or to its title, opens it. */
  function unfold(target) {
    let fold = target?.closest("details");
    if (!fold) return;
    for (; fold; fold = fold.parentElement.closest("details")) fold.open = true;
    target.scrollIntoView({ behavior: "instant" });
  }

  function enlarge(figure) {
    const close = make("button", "hv-close", "Close");
    const picture = Object.assign(new Image(), { src: figure.src, alt: figure.alt });
    const view = Object.assign(make("div", "hv-view", picture), { tabIndex: 0, role: "group" });
    view.ariaLabel = "The figure. The arrow keys scroll it.";
    const dialog = make("dialog", "hv-enlarged", close, view);
    dialog.ariaLabel = "Enlarged figure";
    dialog.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  }

  function offerToEnlarge(figure) {
    const button = make("button", "hv-enlarge");
    figure.replaceWith(button);
    button.append(figure, make("span", "", "Enlarge"));
    button.addEventListener("click", () => enlarge(figure));
  }

  /** Says so above a table that is wider than its box, and lets the keyboard scroll it. */
  function cueScrolling(table) {
    const box = table.closest(".pst-scrollable-table-container, .output");
    if (!box) return;
    const cue = make("p", "hv-cue", "Scroll sideways for the rest of this table →");
    const sizes = new ResizeObserver(() => {
      const scrolls = box.scrollWidth > box.clientWidth + 1;
      if (scrolls === cue.isConnected) return;
      requestAnimationFrame(() => (scrolls ? box.before(cue) : cue.remove()));
      box.tabIndex = scrolls ? 0 : -1;
    });
    sizes.observe(table);
    sizes.observe(box);
  }

  /** Paper is light and has the evidence. The style sheet shrinks a formula that is too wide. */
  function preparePrint() {
    const { dataset } = document.documentElement;
    const { theme } = dataset;
    dataset.theme = "light";
    const closed = all(".hv-evidence:not([open])");
    for (const fold of closed) fold.open = true;
    const formulas = all("div.math mjx-math");
    const widths = formulas.map(
      (f) => f.getBoundingClientRect().width / Number.parseFloat(getComputedStyle(f).fontSize),
    );
    for (const [i, formula] of formulas.entries()) {
      if (widths[i]) formula.style.setProperty("--hv-ems", widths[i]);
    }
    const restore = () => {
      dataset.theme = theme;
      for (const fold of closed) fold.open = false;
    };
    window.addEventListener("afterprint", restore, { once: true });
  }

  for (const event of ["load", "hashchange"]) {
    window.addEventListener(event, () => unfold(document.querySelector(":target")));
  }
  // Following the same link twice changes no address.
  document.addEventListener("click", ({ target }) => {
    if (target.closest("a")?.href === location.href) unfold(document.querySelector(":target"));
  });
  window.addEventListener("beforeprint", preparePrint);
  all(":is(figure, .cell_output) img:not(a *, .hv-stand-in)").forEach(offerToEnlarge);
  all("table").forEach(cueScrolling);
  // myst-nb gives these a name that differs from the words that they show.
  for (const bar of all("details.hide > summary")) bar.removeAttribute("aria-label");
})();
