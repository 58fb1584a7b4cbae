// Moving a unit of a path. A drop sends the move form at once, and a handle or a refusal opens it.
"use strict";

{
  const dialog = document.getElementById("move");
  if (dialog) {
    const form = dialog.querySelector("form");
    const list = document.querySelector(".steps");
    const rows = [...list.querySelectorAll("[data-unit]")];
    const failure = document.getElementById("move-failure");
    let dragged = null;

    const unitAfter = (row) => rows[rows.indexOf(row) + 1]?.dataset.unit ?? list.dataset.after;
    const isAbove = (row, { clientY }) => clientY < row.getBoundingClientRect().top + row.offsetHeight / 2;
    const clearMarks = () => rows.forEach((row) => row.classList.remove("drop-above", "drop-below"));
    const open = () => dialog.open || dialog.showModal();

    const fill = (row, before) => {
      const { unit } = row.dataset;
      dialog.querySelector("h2").textContent = row.querySelector(".grip button").getAttribute("aria-label");
      document.getElementById("move-refusal").replaceChildren();
      failure.hidden = true;
      form.elements.unit.value = unit;
      for (const option of form.elements.before.options) option.disabled = option.value === unit;
      form.elements.before.value = before;
    };

    list.addEventListener("click", ({ target }) => {
      const row = target.closest(".grip button")?.closest("[data-unit]");
      if (!row) return;
      fill(row, unitAfter(row));
      open();
    });

    list.addEventListener("dragstart", (event) => {
      dragged = event.target.closest?.("[data-unit]");
      if (!dragged) return;
      event.dataTransfer.clearData(); // A drag that starts on a link would otherwise carry its address.
      event.dataTransfer.setData("application/x-unit", dragged.dataset.unit);
      event.dataTransfer.effectAllowed = "move";
      dragged.classList.add("dragged");
    });

    list.addEventListener("dragover", (event) => {
      const row = event.target.closest("[data-unit]");
      if (!dragged || !row) return;
      event.preventDefault();
      clearMarks();
      row.classList.add(isAbove(row, event) ? "drop-above" : "drop-below");
    });

    list.addEventListener("drop", (event) => {
      const row = event.target.closest("[data-unit]");
      if (!dragged || !row) return;
      event.preventDefault();
      const before = isAbove(row, event) ? row.dataset.unit : unitAfter(row);
      if (before === dragged.dataset.unit || before === unitAfter(dragged)) return;
      fill(dragged, before);
      form.requestSubmit();
    });

    list.addEventListener("dragend", () => {
      dragged?.classList.remove("dragged");
      dragged = null;
      clearMarks();
    });

    dialog.querySelector("[data-close]").addEventListener("click", () => dialog.close());
    dialog.addEventListener("htmx:afterSwap", open);
    for (const name of ["htmx:responseError", "htmx:sendError"]) {
      dialog.addEventListener(name, () => {
        failure.hidden = false;
        open();
      });
    }
  }
}
