// Figures rounded as the terminal rounds them, and elements whose text is never read as markup.

const byId = (id) => document.getElementById(id);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text }, className && { className });
}

function fixed(value, digits) {
  const places = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString("en-US", { ...places, signDisplay: "negative" });
}

function dollars(value) {
  return `${value < -0.5 ? "-" : ""}$${fixed(Math.abs(value), 0)}`;
}

function money(value) {
  for (const [size, suffix, digits] of [[1e12, "tn", 2], [1e9, "bn", 1], [1e6, "m", 1]]) {
    const scaled = Math.abs(value) / size;
    if (scaled >= 0.99995) return `${value < 0 ? "-" : ""}$${fixed(scaled, digits)}${suffix}`;
  }
  return dollars(value);
}

const FORMATS = {
  money,
  dollars,
  rate: (value) => `${fixed(value * 100, 2)}%`,
  share: (value) => `${fixed(value * 100, 1)}%`,
  years: (value) => fixed(value, 2),
  count: (value) => fixed(value, 0),
};

function show(value, unit) {
  return value == null ? "" : (FORMATS[unit] ?? String)(value);
}

// One cell of the table of plans; null if it is unknown.
function cell(row, column) {
  return data.plans[column]?.[row] ?? null;
}
