// Checks a number on the page, with the readings and the remarks of `hv.check`.
(() => {
  "use strict";
  const { exp, log, sqrt, sin, cos, tanh, abs, min, max } = Math;
  const FUNCTIONS = new Map(
    Object.entries({ exp, log, ln: log, sqrt, sin, cos, tanh, abs, min, max }),
  );
  const CONSTANTS = new Map(Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E }));
  const PASTED = { "−": "-", "–": "-", "÷": "/", "²": "^2", "³": "^3" };
  const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\p{L}_][\p{L}\d_]*|\*\*|\S/gu;
  // A number whose thousands are set apart, and what sets them apart.
  const GROUPED = [
    [/^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/, /,/g],
    [/^[-+]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?$/, /\s/g],
    [/^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})$/, /\./g],
  ];
  const AS_PERCENTAGE = "give a percentage, not a fraction.";
  const SLIPS = [
    [(x) => -x, "Check the sign."],
    [(x) => x ** 2, "Yours is the square of the answer."],
    [sqrt, "Yours is the square root of the answer."],
    [(x) => 1 / x, "Yours is the reciprocal of the answer: a rate for a time, perhaps?"],
    [(x) => 100 * x, "Yours is 100 times too large: give a fraction, not a percentage."],
    [(x) => x / 100, `Yours is 100 times too small: ${AS_PERCENTAGE}`],
    [(x) => 1 - x, "Yours is one minus the answer."],
  ];

  /** The value of arithmetic, or NaN. The text is never run. */
  function calculate(text) {
    const tokens = (text.match(TOKEN) ?? []).reverse();
    const take = (...wanted) => wanted.includes(tokens.at(-1)) && tokens.pop();

    function sum() {
      let total = product();
      for (let sign = take("+", "-"); sign; sign = take("+", "-")) {
        total += sign === "+" ? product() : -product();
      }
      return total;
    }
    function product() {
      let total = signed();
      for (let operator = take("*", "/"); operator; operator = take("*", "/")) {
        total = operator === "*" ? total * signed() : total / signed();
      }
      return Number.isFinite(total) ? total : NaN;
    }
    function signed() {
      const sign = take("+", "-");
      if (sign) return sign === "+" ? signed() : -signed();
      const base = atom();
      return take("^", "**") ? base ** signed() : base;
    }
    function bracketed(f) {
      const inside = [sum()];
      while (take(",")) inside.push(sum());
      const fits = f === min || f === max ? inside.length > 1 : inside.length === 1;
      return take(")") && fits ? f(...inside) : NaN;
    }
    function atom() {
      if (take("(")) return bracketed(Number);
      const token = tokens.pop();
      if (FUNCTIONS.has(token)) return take("(") ? bracketed(FUNCTIONS.get(token)) : NaN;
      return CONSTANTS.get(token) ?? (/^[\d.]/.test(token) ? Number(token) : NaN);
    }

    const value = sum();
    return tokens.length ? NaN : value;
  }

  /** Each number that the text may mean, the likeliest first. */
  function readings(typed) {
    const whole = typed
      .replace(/[·⋅∙×∗]/g, "*")
      .replace(/./g, (letter) => PASTED[letter] ?? letter);
    const [, text, percent] = whole.replace(/^\[(.*)\]$/, "$1").match(/^\s*(.*?)\s*(%?)\s*$/);
    const texts = GROUPED.filter(([form]) => form.test(text)).map(([, thousands]) =>
      text.replace(thousands, "").replace(",", "."),
    );
    texts.push(/min|max/.test(text) ? text : text.replace(/(?<=\d),(?=\d)/g, "."));
    // The key may hold the percentage itself; but below 1 it is likelier to hold a fraction.
    const asWritten = percent ? texts.filter((t) => /^[-+]?[1-9]\d*(\.\d*)?$/.test(t)) : texts;
    const fractions = percent ? texts.map((t) => `(${t})/100`) : [];
    return [...fractions, ...asWritten].map(calculate).filter(Number.isFinite);
  }

  const isClose = (x, y, relative, absolute = 0) =>
    Number.isFinite(y) && abs(x - y) <= max(relative * max(abs(x), abs(y)), absolute);

  function fault(given, expected, tolerance) {
    for (const [slip, remark] of SLIPS) {
      if (given && expected && isClose(given, slip(expected), tolerance)) return remark;
    }
    const close = isClose(given, expected, 0.05) ? "close, but " : "";
    return `Yours is ${close}too ${given > expected ? "large" : "small"}.`;
  }

  function judge(typed, [answer, tolerance, hint]) {
    if (!typed) return ["", "No answer yet. Type a number."];
    const expected = Number(answer);
    const numbers = readings(typed);
    const right = numbers.find((x) => isClose(x, expected, tolerance, expected ? 0 : 1e-9));
    if (right !== undefined) return ["right", `Correct. You gave ${Number(right.toPrecision(5))}`];
    let remark = numbers.length
      ? fault(numbers[0], expected, tolerance)
      : "The answer is one number, such as 0.25, 1/4 or 2.5e-1, with no unit.";
    if (typed.includes("%")) remark = remark.replace(AS_PERCENTAGE, "leave out the % sign.");
    return ["wrong", `Not yet. ${remark}${hint && ` Hint: ${hint}`}`];
  }

  for (const form of document.querySelectorAll(".hv-answer")) {
    const [input, , output] = form.elements;
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const key = JSON.parse(atob(form.dataset.sealed));
      [form.dataset.outcome, output.value] = judge(input.value.trim(), key);
    });
    input.addEventListener("input", () => {
      [form.dataset.outcome, output.value] = ["", ""];
    });
    form.hidden = false;
  }
})();
