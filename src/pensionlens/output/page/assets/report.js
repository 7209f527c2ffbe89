// The slider, which looks up totals computed for each of its steps, and the choice of ranking.

const slider = byId("slider");

function revalue() {
  const step = Math.round((slider.value - slider.min) * 100);
  const at = (column) => data.rates[column][step];
  const whole = document.querySelector("#slider-concept :checked")?.value === "whole";
  const debt = at(whole ? "unfunded_whole_liability" : "unfunded_market_liability");
  const liability = at(whole ? "market_liability" : "accrued_market_liability");
  const funded = (at("market_funded_ratio") * at("accrued_market_liability")) / liability;
  const label = whole ? "Debt on the whole liability" : "Market debt";
  const rate = `${Number(slider.value).toFixed(2)}%`;
  const texts = {
    "slider-rate": rate,
    "slider-debt": money(debt),
    "slider-dollars": dollars(debt),
    "slider-adjusted": show(at("market_rate"), "rate"),
    "slider-funded": show(funded, "share"),
    "slider-liability": money(liability),
    "slider-label": label,
    "slider-counted": whole ? "Whole liability at this rate" : "Benefits earned, at this rate",
    "slider-column": whole ? ", and read unfunded_whole_liability" : "",
    "slider-extra": show(at("additional_contribution_market"), "money"),
    "slider-command": `--by total --rate ${rate}`,
  };
  for (const [id, text] of Object.entries(texts)) if (byId(id)) byId(id).textContent = text;
  if (byId("slider-needed")) byId("slider-needed").hidden = whole; // it is defined on earned benefits
  slider.setAttribute("aria-valuetext", `${rate}: ${label.toLowerCase()} of ${money(debt)}`);
  signal(document.querySelector("#rate .chart"), { rate: slider.value / 100, debt });
}

slider.addEventListener("input", revalue);
byId("slider-concept")?.addEventListener("change", revalue);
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
      place.append(element("p", `${place.dataset.title}: no figures. ${target.selectedOptions[0].dataset.needs}`, "gap"));
    } else {
      showChart(figure, name);
    }
  }
});
