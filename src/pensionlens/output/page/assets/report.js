// The slider, which looks up totals computed for each of its steps, and the choice of ranking.

const slider = byId("slider");

function revalue() {
  const step = Math.round((slider.value - slider.min) * 100);
  const at = (column) => data.rates[column][step];
  const debt = at("unfunded_market_liability");
  const rate = `${Number(slider.value).toFixed(2)}%`;
  const texts = {
    "slider-rate": rate,
    "slider-debt": money(debt),
    "slider-dollars": dollars(debt),
    "slider-adjusted": show(at("market_rate"), "rate"),
    "slider-funded": show(at("market_funded_ratio"), "share"),
    "slider-liability": money(at("market_liability")),
    "slider-extra": show(at("additional_contribution_market"), "money"),
    "slider-command": `--by total --rate ${rate}`,
  };
  for (const [id, text] of Object.entries(texts)) if (byId(id)) byId(id).textContent = text;
  slider.setAttribute("aria-valuetext", `${rate}: market debt of ${money(debt)}`);
  signal(document.querySelector("#rate .chart"), { rate: slider.value / 100, debt });
}

slider.addEventListener("input", revalue);
byId("slider-reset").addEventListener("click", () => {
  slider.value = slider.defaultValue;
  revalue();
});
revalue();

byId("measure").addEventListener("change", ({ target }) => {
  byId("meaning").textContent = target.selectedOptions[0].dataset.meaning;
  for (const place of document.querySelectorAll("[data-ranks]")) {
    const name = `${place.dataset.ranks}_${target.value}`;
    const figure = place.querySelector("figure");
    place.querySelector(".gap")?.remove();
    figure.hidden = !(name in data.charts);
    if (figure.hidden) {
      const whom = figure.querySelector("strong").textContent.split(":")[0];
      const what = place.dataset.ranks === "map" ? "The map" : whom;
      place.append(element("p", `${what}: no figures. ${target.selectedOptions[0].dataset.needs}`, "gap"));
    } else {
      showChart(figure, name);
    }
  }
});
