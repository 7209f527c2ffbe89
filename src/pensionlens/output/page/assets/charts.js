// Draws each figure's chart to the width that it has, and again when that changes.

const data = JSON.parse(document.getElementById("data").textContent);
const drawn = new Map(); // chart element -> { spec, width, view, signals }

function fitted(spec, width) {
  const fit = structuredClone(spec);
  fit.width = width;
  if (fit.usermeta?.aspect) fit.height = Math.round(width * fit.usermeta.aspect);
  if (fit.encoding?.y?.axis?.labelLimit) fit.encoding.y.axis.labelLimit = Math.round(width * 0.4);
  return fit;
}

async function draw(element, spec) {
  const before = drawn.get(element);
  const state = { spec, width: Math.floor(element.clientWidth), signals: before?.signals ?? {} };
  drawn.set(element, state);
  if (!state.width) return;
  // The chart is built apart and swapped in, so that the page does not jump and the latest request wins.
  const holder = document.createElement("div");
  const options = { mode: "vega-lite", renderer: "svg", actions: false, defaultStyle: false };
  const { view } = await vegaEmbed(holder, fitted(spec, state.width), options);
  if (drawn.get(element) !== state) return view.finalize();
  before?.view?.finalize();
  state.view = view;
  element.replaceChildren(holder);
  signal(element, state.signals);
}

function signal(element, values) {
  const state = drawn.get(element);
  state.signals = values;
  for (const [name, value] of Object.entries(values)) state.view?.signal(name, value);
  state.view?.runAsync();
}

function showChart(figure, name) {
  const chart = data.charts[name];
  figure.dataset.chart = name;
  figure.querySelector("strong").textContent = chart.title;
  figure.querySelector("figcaption span").textContent = chart.note;
  draw(figure.querySelector(".chart"), chart.spec);
}

for (const figure of document.querySelectorAll("figure[data-chart]")) showChart(figure, figure.dataset.chart);

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const state = drawn.get(target);
    if (state && target.clientWidth && Math.floor(target.clientWidth) !== state.width) draw(target, state.spec);
  }
});
for (const element of document.querySelectorAll(".chart")) sizes.observe(element);

// Paper cannot be clicked, so what is folded away is opened for it.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
