// Filters the scorecard by paper and by verdict. The choice is kept in the page's address.
(() => {
  "use strict";
  const words = JSON.parse(document.getElementById("hv-words").textContent);
  const form = document.querySelector(".hv-filters");
  const papers = [...document.querySelectorAll("section:has(> h2 a.reference)")]
    .map((section) => ({
      section,
      title: section.querySelector("h2 a.reference").textContent,
      rows: [...section.querySelectorAll(".hv-verdict")].map((cell) => ({
        row: cell.parentElement,
        verdict: [...cell.classList].at(-1).replace("hv-", ""),
        text: cell.textContent.trim(),
      })),
    }))
    .filter(({ rows }) => rows.length);
  const claims = papers.flatMap(({ rows }) => rows);

  // The filters go above the first section. While one is set, the claims follow them directly.
  const sections = [...document.querySelectorAll(".bd-article > section > section")];
  const firstPaper = sections.indexOf(papers[0]?.section);
  const between = sections.slice(0, Math.max(firstPaper, 0));
  between[0]?.before(form);

  function menu(name, choices) {
    const select = Object.assign(document.createElement("select"), { name });
    const options = [...new Map(choices)].map(([value, text]) => new Option(text, value));
    select.append(new Option(words.all, ""), ...options);
    const label = document.createElement("label");
    label.append(words[name], select);
    form.append(label);
    return select;
  }

  const titles = papers.map(({ section, title }) => [section.id, title]);
  const verdicts = claims.map(({ verdict, text }) => [verdict, text]);
  const menus = [menu("paper", titles), menu("verdict", verdicts)];
  const count = form.appendChild(document.createElement("output"));
  form.autocomplete = "off"; // or the browser restores the menus, and not the table

  function filter() {
    const [paper, wanted] = menus.map(({ value }) => value);
    for (const { section, rows } of papers) {
      for (const { row, verdict } of rows) {
        row.hidden = !["", section.id].includes(paper) || !["", verdict].includes(wanted);
      }
      section.hidden = rows.every(({ row }) => row.hidden);
    }
    for (const section of between) section.hidden = Boolean(paper || wanted);
    const shown = claims.filter(({ row }) => !row.hidden).length;
    count.value = words.count.replace("{shown}", shown).replace("{total}", claims.length);
  }

  function remember() {
    const address = new URL(location);
    for (const { name, value } of menus) {
      if (value) address.searchParams.set(name, value);
      else address.searchParams.delete(name);
    }
    history.replaceState(history.state, "", address);
    filter();
  }

  function recall() {
    for (const select of menus) {
      select.value = new URLSearchParams(location.search).get(select.name) ?? "";
      if (select.selectedIndex < 0) select.value = "";
    }
    filter();
  }

  form.addEventListener("change", remember);
  for (const event of ["pageshow", "popstate"]) window.addEventListener(event, recall);
  // The contents may link to a section that is filtered out.
  document.addEventListener("click", ({ target }) => {
    const link = target.closest("a[href^='#']");
    if (!link || !document.getElementById(link.hash.slice(1))?.closest("section[hidden]")) return;
    form.reset();
    remember();
  });
  recall();
})();
