// Dragging a unit to another term. A drop sends the unit's own form, which also works by keyboard.
"use strict";

{
  const board = document.querySelector(".board");
  let dragged = null;

  const clearMark = () => board.querySelector(".drop-here")?.classList.remove("drop-here");
  // The term under the pointer, if the dragged unit's form offers it and the unit is not there already.
  const targetOf = (event) => {
    const term = event.target.closest?.("[data-term]");
    if (!dragged || !term || term.contains(dragged)) return null;
    return dragged.querySelector(`option[value="${term.dataset.term}"]`) ? term : null;
  };

  board.addEventListener("dragstart", (event) => {
    dragged = event.target.closest?.("[draggable=true]");
    if (!dragged) return;
    event.dataTransfer.setData("application/x-unit", dragged.id);
    event.dataTransfer.effectAllowed = "move";
    dragged.classList.add("dragged");
  });

  board.addEventListener("dragover", (event) => {
    clearMark();
    const term = targetOf(event);
    if (!term) return;
    event.preventDefault();
    term.classList.add("drop-here");
  });

  board.addEventListener("drop", (event) => {
    const term = targetOf(event);
    if (!term) return;
    event.preventDefault();
    const form = dragged.querySelector("form");
    form.elements.term.value = term.dataset.term;
    form.requestSubmit();
  });

  board.addEventListener("dragend", () => {
    dragged?.classList.remove("dragged");
    dragged = null;
    clearMark();
  });
}
