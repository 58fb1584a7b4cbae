// Copies a link or a key. Where the browser gives no clipboard, it is left selected for Ctrl+C.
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

// What is shown once is the answer to a POST. A reload must not send that again, and make a second one.
history.replaceState(null, "");
