// A course's settings: rows of breaks, and presets that stay in step with the weights.
"use strict";

(() => {
  const breaks = document.querySelector(".breaks");
  const emptyBreak = [...breaks.querySelectorAll(".break")].at(-1).cloneNode(true);
  const addBreak = breaks.querySelector("[data-add-break]");
  addBreak.addEventListener("click", () => {
    addBreak.before(emptyBreak.cloneNode(true));
    addBreak.previousElementSibling.querySelector("input").focus();
  });
  breaks.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-remove-break]")) return;
    target.closest(".break").remove();
    addBreak.focus();
  });

  const presets = JSON.parse(document.getElementById("presets").textContent);
  const weights = document.getElementById("weights");
  const fields = weights.closest("form").elements;
  const sliders = [...weights.querySelectorAll("[type=range]")];
  for (const slider of sliders) slider.after(Object.assign(document.createElement("output"), { ariaHidden: "true" }));
  const showWeights = () => sliders.forEach((slider) => (slider.nextElementSibling.value = slider.value));
  showWeights();

  for (const choice of fields.comfort) {
    choice.addEventListener("change", () => {
      for (const [name, value] of Object.entries(presets[choice.value] ?? {})) fields[name].value = value;
      weights.open ||= !(choice.value in presets);
      showWeights();
    });
  }
  weights.addEventListener("input", () => {
    const isSet = (preset) => Object.entries(preset).every(([name, value]) => fields[name].value === String(value));
    fields.comfort.value = Object.keys(presets).find((name) => isSet(presets[name])) ?? "adjusted";
    showWeights();
  });
})();
