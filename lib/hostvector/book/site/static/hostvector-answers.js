// Checks a number or a formula on the page, by the rules of `hv.check`, and remembers what was typed.
(() => {
  "use strict";

  // Numbers are complex, [real, imaginary]: a right formula may take the root of a negative
  // number at a sample point.
  const real = (x) => [x, 0];
  const UNDEFINED = real(NaN);
  const size = ([a, b]) => Math.hypot(a, b);
  const negative = ([a, b]) => [-a, -b];
  const plus = ([a, b], [c, d]) => [a + c, b + d];
  const minus = (x, y) => plus(x, negative(y));
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const over = (x, [c, d]) =>
    d ? times(x, [c, -d]).map((part) => part / (c * c + d * d)) : x.map((part) => part / c);
  const exp = ([a, b]) => [Math.exp(a) * Math.cos(b), Math.exp(a) * Math.sin(b)];
  const log = ([a, b]) => [Math.log(Math.hypot(a, b)), Math.atan2(b + 0, a)]; // -0 + 0 is 0
  const sin = ([a, b]) => [Math.sin(a) * Math.cosh(b), Math.cos(a) * Math.sinh(b)];
  const cos = ([a, b]) => [Math.cos(a) * Math.cosh(b), -Math.sin(a) * Math.sinh(b)];
  const sqrt = (x) => power(x, real(0.5));
  function power(x, y) {
    const isReal = !x[1] && !y[1] && (x[0] >= 0 || Number.isInteger(y[0]));
    return isReal ? real(x[0] ** y[0]) : exp(times(y, log(x)));
  }
  const ofReals =
    (f) =>
    (...all) =>
      all.some(([, b]) => b) ? UNDEFINED : real(f(...all.map(([a]) => a)));
  const [tanh, abs, min, max] = [Math.tanh, Math.abs, Math.min, Math.max].map(ofReals);

  const FUNCTIONS = new Map(
    Object.entries({ exp, log, ln: log, sqrt, sin, cos, tanh, abs, min, max }),
  );
  const CONSTANTS = new Map(Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E }));
  const PASTED = { "−": "-", "–": "-", "÷": "/", "²": "^2", "³": "^3" };
  const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\p{L}_][\p{L}\p{N}\p{M}_]*|\*\*|\S/gu;
  // A number whose thousands may be set apart, and what sets them apart.
  const GROUPED = [
    [/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/, /,/g],
    [/^[-+]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?$/, /\s/g],
    [/^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/, /\./g],
  ];
  const SLIPS = {
    sign: negative,
    square: (x) => times(x, x),
    root: sqrt,
    reciprocal: (x) => over(real(1), x),
    percentage: (x) => times(x, real(100)),
    fraction: (x) => over(x, real(100)),
    complement: (x) => minus(real(1), x),
  };
  // The largest right answer that could be the fraction, or the percentage, that a slip asks for.
  const LARGEST_ANSWER = { percentage: 1, fraction: 100 };

  /** The value of arithmetic, or NaN. `valueFor` gives that of a name. The text is never run. */
  function calculate(text, valueFor) {
    const tokens = (text.match(TOKEN) ?? []).reverse();
    const take = (...wanted) => wanted.includes(tokens.at(-1)) && tokens.pop();

    function sum() {
      let total = product();
      for (let sign = take("+", "-"); sign; sign = take("+", "-")) {
        total = (sign === "+" ? plus : minus)(total, product());
      }
      return total;
    }
    function product() {
      let total = signed();
      for (let operator = take("*", "/"); operator; operator = take("*", "/")) {
        total = (operator === "*" ? times : over)(total, signed());
      }
      return total.every(Number.isFinite) ? total : UNDEFINED;
    }
    function signed() {
      const sign = take("+", "-");
      if (sign) return sign === "+" ? signed() : negative(signed());
      const base = atom();
      return take("^", "**") ? power(base, signed()) : base;
    }
    function bracketed(f) {
      const inside = [sum()];
      while (take(",")) inside.push(sum());
      const fits = f === min || f === max ? inside.length > 1 : inside.length === 1;
      return take(")") && fits ? f(...inside) : UNDEFINED;
    }
    function atom() {
      if (take("(")) return bracketed((x) => x);
      const token = tokens.pop() ?? "";
      if (FUNCTIONS.has(token)) return take("(") ? bracketed(FUNCTIONS.get(token)) : UNDEFINED;
      if (/^[\p{L}_]/u.test(token)) return real(valueFor(token));
      return /^[\d.]/.test(token) ? real(Number(token)) : UNDEFINED;
    }

    const value = sum();
    return tokens.length ? UNDEFINED : value;
  }

  /** Each text that what was typed may mean. */
  function readings(typed, isNumber) {
    const whole = typed
      .replace(/[·⋅∙×∗]/g, "*")
      .replace(/./g, (letter) => PASTED[letter] ?? letter)
      .replace(/^\[(.*)\]$/, "$1")
      .trim();
    const text = isNumber ? whole.replace(/\s*%$/, "") : whole;
    const texts = [/min|max/.test(text) ? text : text.replace(/(\d),(?=\d)/g, "$1.")];
    for (const [form, thousands] of GROUPED) {
      if (form.test(text)) texts.push(text.replace(thousands, "").replace(",", "."));
    }
    if (text === whole) return texts;
    // The key may hold the percentage itself; but below 1 it is likelier to hold a fraction.
    const asWritten = texts.filter((each) => /^[-+]?[1-9]\d*(\.\d*)?$/.test(each));
    return [...texts.map((each) => `(${each})/100`), ...asWritten];
  }

  /** The names that a text uses and its values at the sample points, or null if it has none. */
  function evaluate(text, { names, points }) {
    const used = new Set();
    const folded = (name) => name.replaceAll("\u0305", "\u0304").normalize("NFKC");
    const valueAt = (point) => (typed) => {
      const name = names.find((n) => n === typed) ?? names.find((n) => folded(n) === folded(typed));
      if (!name && CONSTANTS.has(typed)) return CONSTANTS.get(typed);
      used.add(name ?? typed);
      // A name that the answer lacks gets a value of its own, which no right answer depends on.
      return name ? point[names.indexOf(name)] : Math.log(2.1 + [...used].indexOf(typed));
    };
    const given = points.map((point) => calculate(text, valueAt(point)));
    const isReadable = given.flat().every(Number.isFinite) && (used.size || !given[0][1]);
    return isReadable ? { text, used: [...used].sort(), given } : null;
  }

  const isClose = (x, y, relative, absolute = 0) =>
    Number.isFinite(size(y)) &&
    size(minus(x, y)) <= Math.max(relative * Math.max(size(x), size(y)), absolute);

  const agree = (given, expected, tolerance) =>
    given.every((x, i) => isClose(x, expected[i], tolerance, size(expected[i]) ? 0 : 1e-9));

  function distance(x, y) {
    if (!size(x) || !size(y)) return size(minus(x, y));
    return Number(Math.abs(Math.log(size(x)) - Math.log(size(y))).toFixed(9));
  }

  /** The name of the remark on wrong values. A formula has two, and a number one. */
  function slipOf(given, expected, tolerance) {
    for (const [name, slip] of Object.entries(SLIPS)) {
      if (![...given, ...expected].every(size)) break;
      if (expected.length === 1 && size(expected[0]) > (LARGEST_ANSWER[name] ?? Infinity)) continue;
      if (agree(given, expected.map(slip), tolerance)) return name;
    }
    if (expected.length > 1) {
      const inStep = isClose(times(given[0], expected[1]), times(given[1], expected[0]), 1e-5);
      return inStep ? "factor" : "form";
    }
    const side = given[0][0] > expected[0][0] ? "large" : "small";
    return isClose(given[0], expected[0], 0.05) ? `slightly ${side}` : side;
  }

  /** As the library's `numeral` writes five digits: 9500, 12 500, −0.0125 or 1.25×10⁻⁷. */
  function numeral(x) {
    const rounded = Number(x.toPrecision(5));
    const [mantissa, exponent] = rounded.toExponential().replace("+", "").split("e");
    const raised = exponent.replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");
    let text = exponent >= 5 ? x.toFixed(0) : String(rounded);
    if (exponent >= 4) text = text.replace(/\B(?=(\d{3})+$)/g, "\u202f");
    return (exponent < -4 || exponent > 8 ? `${mantissa}×10${raised}` : text).replace("-", "−");
  }

  /** The outcome and the feedback. `key` is what `box_data` in answers.py gives. */
  function judge(typed, key) {
    const { names, tolerance, hint, words } = key;
    const say = (name, blanks) => words[name].replace(/\{(\w+)\}/g, (_, blank) => blanks[blank]);
    const quoted = (list) => list.map((name) => `'${name}'`).join(", ");
    const wrong = (...remarks) => [
      "wrong",
      [say("wrong"), ...remarks, hint && say("hint", { hint })].filter(Boolean).join(" "),
    ];
    if (!typed) return ["", say("empty")];
    const expected = key.values.map((parts) => parts.map(Number));
    const found = readings(typed, !names.length).flatMap((text) => evaluate(text, key) ?? []);
    if (!found.length) {
      return wrong(say(names.length ? "formula" : "number", { names: quoted(names) }));
    }
    const gap = ({ given }) => distance(given[0], expected[0]);
    const { text, used, given } = found.reduce((a, b) => (gap(b) < gap(a) ? b : a));
    const answer = used.length ? text : numeral(given[0][0]);
    if (agree(given, expected, tolerance)) return ["right", say("right", { answer })];

    const read = found.length > 1 && say("read", { answer });
    const extra = quoted(used.filter((name) => !names.includes(name)));
    const missing = quoted(names.filter((name) => !used.includes(name)));
    if (extra)
      return wrong(say(names.length ? "extra" : "number", { names: quoted(names), extra }));
    if (missing) return wrong(read, say("missing", { names: missing }));
    const slip = slipOf(given, expected, tolerance);
    return wrong(read, say(slip === "fraction" && typed.includes("%") ? "percent sign" : slip));
  }

  /** A browser may refuse to store anything. The box then works, and forgets. */
  function withStorage(use) {
    try {
      return use(window.localStorage);
    } catch {
      return null;
    }
  }

  function start(form, place) {
    const [input, , output] = form.elements;
    const key = { ...JSON.parse(atob(form.dataset.sealed)), words: JSON.parse(form.dataset.words) };
    function show(checked) {
      [form.dataset.outcome, output.value] = checked ? judge(input.value.trim(), key) : ["", ""];
    }
    function change(checked) {
      show(checked);
      const record = JSON.stringify({ typed: input.value, checked });
      withStorage((kept) => (input.value ? kept.setItem(place, record) : kept.removeItem(place)));
    }
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      change(true);
    });
    input.addEventListener("input", () => change(false));
    const stored = withStorage((kept) => JSON.parse(kept.getItem(place)));
    if (typeof stored?.typed === "string") {
      input.value = stored.typed;
      show(stored.checked);
    }
    form.hidden = false;
  }

  // An answer is stored under its key, so that it stays with its exercise if others are added.
  const seen = [];
  for (const form of document.querySelectorAll(".hv-answer")) {
    const { name } = form.dataset;
    const twins = seen.filter((other) => other === name).length;
    seen.push(name);
    start(form, `hv-answer ${location.pathname} ${name} ${twins}`);
  }
})();
