// Starts the widgets of a page from the site's own copies of their scripts.
(() => {
  "use strict";
  const vendor = new URL("vendor/", document.currentScript.src).href;
  const manager = `${vendor}html-manager/dist/`;

  const places = [...document.querySelectorAll(".hv-live")];
  const words = JSON.parse(document.getElementById("hv-words").textContent);

  function say(text) {
    for (const note of document.querySelectorAll(".hv-live > .hv-loading")) note.textContent = text;
  }

  function load(address) {
    const script = document.createElement("script");
    script.src = address;
    script.dataset.jupyterWidgetsCdn = vendor; // or a module that fails is fetched from a CDN
    script.async = false; // fetched side by side, run in order
    document.head.append(script);
    return script;
  }

  function configure() {
    window.__jupyter_widgets_assets_path__ = manager;
    window.requirejs.config({
      waitSeconds: 0, // a slow connection is no error
      // The bundle defines its modules itself, but looks for its fonts beside these paths.
      paths: {
        anywidget: `${vendor}anywidget/index`,
        "@jupyter-widgets/base": `${manager}base`,
        "@jupyter-widgets/controls": `${manager}controls`,
        "@jupyter-widgets/html-manager": `${manager}index`,
        "@jupyter-widgets/html-manager/dist": manager.slice(0, -1),
      },
    });
    // ipywidgets typesets its labels through the interface of MathJax 2.
    window.MathJax.Hub = { Queue: ([, , label]) => typeset(label) };
  }

  function typeset(label) {
    const { startup, typesetPromise } = window.MathJax;
    if (typesetPromise && /\\[([]/.test(label.textContent)) {
      startup.promise = startup.promise.then(() => typesetPromise([label]));
    }
  }

  // A box of a known size can be laid out alone, so a redraw need not lay out the chapter.
  function keepSized(place) {
    new ResizeObserver(([{ target }]) => {
      if (!target.offsetHeight) return;
      requestAnimationFrame(() => {
        const height = Math.ceil(target.getBoundingClientRect().height);
        place.style.setProperty("--hv-height", `${height}px`);
        place.classList.add("hv-sized");
      });
    }).observe(place.querySelector(".widget-subarea"));
  }

  function replacePictureWhenReady(place) {
    const note = Object.assign(document.createElement("p"), { className: "hv-loading" });
    note.role = "status";
    place.prepend(note);
    return new Promise((resolve) => {
      if (place.closest("details:not([open])")) resolve(); // it starts when its fold opens
      const observer = new MutationObserver(() => {
        if (!place.querySelector("[data-r0]")) return;
        place.classList.add("hv-ready");
        note.remove();
        keepSized(place);
        observer.disconnect();
        resolve();
      });
      observer.observe(place, { subtree: true, childList: true, attributeFilter: ["data-r0"] });
    });
  }

  const isNear = (element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return top < 2 * window.innerHeight && bottom > -window.innerHeight;
  };

  // Each style sheet that the widgets bring would restyle the whole chapter. A section that rests
  // is skipped while out of sight, and keeps its height, so that nothing moves.
  function restSections() {
    const sections = [...document.querySelectorAll(".bd-article > section > section")].filter(
      (section) => !section.querySelector(".hv-live") && !isNear(section),
    );
    const heights = sections.map((section) => section.getBoundingClientRect().height);
    for (const [i, section] of sections.entries()) {
      section.style.containIntrinsicHeight = `auto ${heights[i]}px`;
      section.classList.add("hv-resting");
    }
    return sections;
  }

  // Typesetting a whole chapter takes seconds. So the formulas in sight come first, then the
  // explorers, then the other formulas in batches, between which the sliders can answer.
  async function typesetAroundExplorers() {
    const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
    const near = [];
    const far = [];
    for (const formula of document.querySelectorAll(".math")) {
      // Its section is asked first, as measuring a formula would wake it.
      const section = formula.closest(".hv-resting") ?? formula;
      (isNear(section) && isNear(formula) ? near : far).push(formula);
    }
    await window.MathJax.typesetPromise(near);
    await Promise.race([explorersReady, pause(6000)]);
    for (const section of resting) {
      await pause(0);
      section.classList.remove("hv-resting");
    }
    while (far.length) {
      await pause(0);
      await window.MathJax.typesetPromise(far.splice(0, 20));
    }
  }

  const resting = restSections();
  const explorersReady = Promise.all(places.map(replacePictureWhenReady));
  say(words.loading);
  // A script fails without bubbling, and RequireJS adds some of its own.
  const onFailure = ({ target }) =>
    /(requirejs|html-manager|anywidget)\//.test(target.src) && say(words.failed);
  document.addEventListener("error", onFailure, true);
  window.MathJax = { ...window.MathJax, startup: { pageReady: typesetAroundExplorers } };

  // Not sooner: a script of the theme that found RequireJS would register with it and never run.
  document.addEventListener("DOMContentLoaded", () => {
    load(`${vendor}requirejs/require.js`).addEventListener("load", configure);
    load(`${manager}embed-amd.js`);
  });
})();
