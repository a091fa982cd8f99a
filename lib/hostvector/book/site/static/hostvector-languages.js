// Keeps the switch of language in sight, and makes it lead to the same place on the other page.
// Gives the search and the copy buttons their words.
(() => {
  "use strict";
  // Every edition has these in the same order, though their ids differ.
  const places = [...document.querySelectorAll(".bd-article :is(h1, h2, h3, h4, figure)")];

  function placeInSight() {
    const line = window.innerHeight / 3;
    const passed = (place) =>
      place.checkVisibility?.() !== false && place.getBoundingClientRect().top < line;
    return places.findLastIndex(passed);
  }

  const bar = document.querySelector(".article-header-buttons");
  for (const link of document.querySelectorAll(".hv-switch")) {
    const page = link.getAttribute("href");
    const aim = () => {
      const place = placeInSight();
      link.href = place > 0 ? `${page}#place-${place}` : page;
    };
    for (const event of ["pointerdown", "focus", "click"]) link.addEventListener(event, aim);
    if (!bar) continue;
    link.title = link.ariaLabel = link.textContent;
    link.lang = link.hreflang;
    link.textContent = link.hreflang.toUpperCase();
    link.classList.add("btn", "btn-sm");
    bar.prepend(link);
  }
  if (bar) document.querySelector(".hv-languages")?.remove();

  const place = places[/^#place-(\d+)$/.exec(location.hash)?.[1]];
  const target = place?.id ? place : place?.closest("[id]");
  if (target) location.replace(`#${target.id}`);

  const block = document.getElementById("hv-controls");
  if (!block) return;
  const words = JSON.parse(block.textContent);
  // biome-ignore-start lint/correctness/noUndeclaredVariables: from doctools.js and copybutton.js
  Object.assign(Documentation.TRANSLATIONS, words);
  if (typeof messages === "undefined") return;
  const copying = messages.en;
  for (const [key, english] of Object.entries(copying)) copying[key] = words[english] ?? english;
  iconCopy = iconCopy.replace("Copy to clipboard", words["Copy to clipboard"]);
  // biome-ignore-end lint/correctness/noUndeclaredVariables: as above
})();
