// Copies a link. Where the browser gives no clipboard, the link is left selected for Ctrl+C.
"use strict";

for (const button of document.querySelectorAll("[data-copy]")) {
  const field = document.getElementById(button.dataset.copy);
  field.addEventListener("focus", () => field.select());
  button.addEventListener("click", () => {
    field.select();
    navigator.clipboard?.writeText(field.value).then(
      () => (button.textContent = button.nextElementSibling.textContent = button.dataset.done),
      () => field.focus(),
    );
  });
}
