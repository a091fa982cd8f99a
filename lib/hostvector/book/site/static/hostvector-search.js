// Sphinx cuts a result's excerpt from the raw page, code and TeX included. This takes a passage,
// and makes the result open at it.
(() => {
  "use strict";
  const BEFORE = 100; // letters that are kept before the term, and from it on
  const AFTER = 220;
  const NAMING = 100; // letters by which the page finds the passage

  /** $R_0$, R₀ and R0 all become r0. */
  const plain = (text) =>
    text
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[_{}\\]/g, "");

  /** The words and whole formulas of a passage. */
  function piecesOf(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data.split(/(?<=\s)/);
    return node.matches?.(".math") ? [node] : [...node.childNodes].flatMap(piecesOf);
  }

  const textOf = (piece) => plain(piece.textContent ?? piece);

  function excerpt(passage, terms) {
    const pieces = piecesOf(passage);
    const hit = pieces.findIndex((piece) => terms.some((term) => textOf(piece).includes(term)));
    let [from, to] = [Math.max(hit, 0), Math.max(hit, 0)];
    for (let n = 0; from > 0 && n < BEFORE; ) n += textOf(pieces[--from]).length;
    for (let n = 0; to < pieces.length && n < AFTER; ) n += textOf(pieces[to++]).length;
    return [from ? "… " : "", ...pieces.slice(from, to), to < pieces.length ? "…" : ""];
  }

  function typeset(result) {
    const { startup, typesetPromise } = window.MathJax ?? {};
    if (typesetPromise) startup.promise = startup.promise.then(() => typesetPromise([result]));
  }

  // biome-ignore lint/correctness/noUndeclaredVariables: from Sphinx's searchtools.js
  Search.makeSearchSummary = (source, keywords, anchor) => {
    const page = new DOMParser().parseFromString(source, "text/html");
    const within = page.getElementById(anchor.slice(1)) ?? page.querySelector("article") ?? page;
    for (const unseen of within.querySelectorAll(".headerlink, summary, noscript, .hv-solution")) {
      unseen.remove();
    }
    const terms = [...keywords].map((stem) => plain(stem).replace(/(?<=...)i$/, "")); // theori(es)
    const found = (passage) => terms.filter((term) => textOf(passage).includes(term)).length;
    const best = (passages) => passages.reduce((a, b) => (found(b) > found(a) ? b : a), "");
    const prose = [...within.querySelectorAll("p")];
    const sentences = prose.filter((passage) => passage.textContent.length > 60);
    const passage = best([...sentences, ...prose, ...within.querySelectorAll("pre")]) || prose[0];

    const summary = document.createElement("p");
    summary.className = "context";
    const start = passage && !anchor && found(passage) && passage.textContent.slice(0, NAMING);
    if (passage) summary.append(...excerpt(passage, terms));
    queueMicrotask(() => {
      const result = summary.parentElement; // Sphinx has now put it in the list
      if (start) result.querySelector("a").search = new URLSearchParams({ passage: start });
      typeset(result);
    });
    return summary;
  };
})();
