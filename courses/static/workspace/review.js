// Ticking many rows at once.
"use strict";

for (const form of document.querySelectorAll("[data-selection]")) {
  const all = form.querySelector("[data-select-all]");
  const rows = [...form.querySelectorAll("[name=selected]")];
  const show = () => {
    const ticked = rows.filter((row) => row.checked).length;
    all.checked = ticked === rows.length;
    all.indeterminate = ticked > 0 && !all.checked;
    for (const button of form.querySelectorAll("[data-needs-selection]")) button.disabled = !ticked;
  };
  form.addEventListener("change", ({ target }) => {
    if (target === all) for (const row of rows) row.checked = all.checked;
    show();
  });
  window.addEventListener("pageshow", show);
}
