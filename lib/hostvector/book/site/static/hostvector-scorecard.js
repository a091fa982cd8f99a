// Filters the scorecard by paper and by verdict.
(() => {
  "use strict";
  const form = document.querySelector(".hv-filters");
  const papers = [...document.querySelectorAll("section:has(> h2 a.reference)")]
    .map((section) => ({
      section,
      title: section.querySelector("h2 a.reference").textContent,
      rows: [...section.querySelectorAll(".hv-verdict")].map((cell) => ({
        row: cell.parentElement,
        verdict: cell.textContent.trim(),
      })),
    }))
    .filter(({ rows }) => rows.length);
  const claims = papers.flatMap(({ rows }) => rows);

  function menu(name, choices) {
    const select = document.createElement("select");
    select.append(new Option("All", ""), ...[...new Set(choices)].map((c) => new Option(c, c)));
    const label = document.createElement("label");
    label.append(name, select);
    form.append(label);
    return (choice) => select.value === "" || select.value === choice;
  }

  const titles = papers.map(({ title }) => title);
  const verdicts = claims.map(({ verdict }) => verdict);
  const wantsPaper = menu("Paper", titles);
  const wantsVerdict = menu("Verdict", verdicts);
  const count = form.appendChild(document.createElement("output"));

  function filter() {
    for (const { section, title, rows } of papers) {
      for (const { row, verdict } of rows)
        row.hidden = !wantsPaper(title) || !wantsVerdict(verdict);
      section.hidden = rows.every(({ row }) => row.hidden);
    }
    count.value = `${claims.filter(({ row }) => !row.hidden).length} of ${claims.length} claims`;
  }

  form.addEventListener("change", filter);
  // The contents may link to a paper that is filtered out.
  window.addEventListener("hashchange", () => {
    const target = document.querySelector("section[hidden]:target");
    if (!target) return;
    form.reset();
    filter();
    target.scrollIntoView();
  });
  filter();
})();
