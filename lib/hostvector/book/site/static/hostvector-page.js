// What every page does for its reader: links, folds, larger figures, cues to scroll, and print.
(() => {
  "use strict";
  const words = JSON.parse(document.getElementById("hv-words").textContent);
  const all = (selector) => [...document.querySelectorAll(`.bd-article :is(${selector})`)];

  function make(tag, className, ...children) {
    const element = document.createElement(tag);
    element.className = className;
    element.append(...children);
    return element;
  }

  let release = () => {};

  /** Keeps an element at the top while formulas and explorers take their size, until the reader
      moves. Not every browser has scroll anchoring. */
  function hold(target) {
    release();
    const article = target.closest(".bd-article");
    if (!article) return;
    const measure = () => [article.offsetHeight, target.getBoundingClientRect().top];
    let held;
    const place = () => {
      target.scrollIntoView({ behavior: "instant" });
      held = measure();
    };
    const sizes = new ResizeObserver(place);
    const listeners = new AbortController();
    release = () => {
      sizes.disconnect();
      listeners.abort();
    };
    const options = { signal: listeners.signal, passive: true, capture: true };
    for (const event of ["wheel", "pointerdown", "keydown", "input"]) {
      window.addEventListener(event, release, options);
    }
    // Dragging the scroll bar sends none of those.
    const onScroll = () => {
      const [height, top] = measure();
      if (height === held[0] && Math.abs(top - held[1]) > window.innerHeight) release();
    };
    window.addEventListener("scroll", onScroll, options);
    sizes.observe(article);
    place();
  }

  /** A link into a fold, or to its title, opens it. A link to a cell shows its code. */
  function unfold(target) {
    for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
    if (!target.id.startsWith("computed-")) return;
    const cell = target.nextElementSibling;
    for (const code of cell?.querySelectorAll(".cell > details.hide") ?? []) code.open = true;
  }

  function goTo(target) {
    if (!target) return;
    unfold(target);
    hold(target);
  }

  function linked() {
    const name = location.hash.slice(1);
    try {
      return document.getElementById(decodeURIComponent(name));
    } catch {
      return document.getElementById(name); // a % that encodes nothing
    }
  }

  /** A result of a search names its passage by the text that it starts with. */
  function searched() {
    const start = new URLSearchParams(location.search).get("passage");
    return start && all("p, pre").find((passage) => passage.textContent.startsWith(start));
  }

  function offerLink(fold) {
    const title = fold.querySelector("summary");
    const link = make("a", "hv-fold-link");
    link.href = `#${(title.querySelector("[id]") ?? fold).id}`;
    link.title = link.ariaLabel = words.foldLink;
    // Beside the title and not in it: the title is a button, which must hold no link.
    const box = make("div", "hv-folded");
    fold.replaceWith(box);
    box.append(link, fold);
  }

  function followLink({ target }) {
    const link = target.closest("a[href]");
    if (!link || link.href.split("#")[0] !== location.href.split("#")[0]) return;
    // On a phone the contents cover the text. The theme moves the focus as they close.
    const contents = link.closest("dialog[open]");
    contents?.addEventListener("close", () => setTimeout(() => goTo(linked())), { once: true });
    contents?.close();
    if (link.href === location.href) goTo(linked()); // the same link twice changes no address
  }

  function enlarge(figure) {
    const close = make("button", "hv-close", words.close);
    const picture = Object.assign(new Image(), { src: figure.src, alt: figure.alt });
    const view = Object.assign(make("div", "hv-view", picture), { tabIndex: 0, role: "group" });
    view.ariaLabel = words.arrowKeys;
    const dialog = make("dialog", "hv-enlarged", close, view);
    dialog.ariaLabel = words.enlarged;
    dialog.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  }

  function offerToEnlarge(figure) {
    const button = make("button", "hv-enlarge");
    figure.replaceWith(button);
    button.append(figure, make("span", "", words.enlarge));
    button.addEventListener("click", () => enlarge(figure));
  }

  /** Says so above a table that is wider than its box, and lets the keyboard scroll it. */
  function cueScrolling(table) {
    const box = table.closest(".pst-scrollable-table-container, .output");
    if (!box) return;
    const cue = make("p", "hv-cue", words.scroll);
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
    for (const figure of all("img[loading]")) figure.loading = "eager";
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

  window.addEventListener("hashchange", () => goTo(linked()));
  document.addEventListener("click", followLink);
  window.addEventListener("beforeprint", preparePrint);
  all(":is(figure, .cell_output) img:not(a *, .hv-stand-in)").forEach(offerToEnlarge);
  all("table").forEach(cueScrolling);
  // myst-nb gives these a name that differs from the words that they show.
  for (const bar of all("details.hide > summary")) bar.removeAttribute("aria-label");
  all(".hv-fold").forEach(offerLink);
  // After a search, Sphinx would mark its words inside the explorers' data and the formulas too.
  for (const data of all("script, style, .math")) data.classList.add("nohighlight");
  // A formula in a line can scroll, so the Tab key would stop at it.
  for (const formula of all("span.math")) formula.tabIndex = -1;

  // After Back or a reload, the browser returns to where the reader was.
  const target = linked() ?? searched();
  const isReturn = /reload|back_forward/.test(performance.getEntriesByType("navigation")[0]?.type);
  if (target) (isReturn ? unfold : goTo)(target);
})();
