// The frame's behaviour: focus, and care for what is typed in forms.
"use strict";

// Show the open tab, the place that the address names, and the first field that needs attention.
window.addEventListener("load", () => {
  document.querySelector(".tabs [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
  if (location.hash) document.getElementById(location.hash.slice(1))?.scrollIntoView({ block: "center" });
  (document.querySelector("[aria-invalid=true]") ?? document.querySelector("[autofocus]"))?.focus();
});

// A double click sends a form once. A form that answers with a download can be sent again a moment later.
{
  const PAUSE = 1500;
  let last = {};
  window.addEventListener("submit", (event) => {
    if (event.defaultPrevented || event.target.method !== "post") return;
    if (event.submitter === last.button && event.timeStamp - last.at < PAUSE) event.preventDefault();
    else last = { button: event.submitter, at: event.timeStamp };
  });
}

// Leaving a form by any way but its own buttons asks first, once something is typed.
for (const form of document.querySelectorAll("[data-guard-typing]")) {
  const ask = (event) => event.preventDefault();
  const letGo = () => window.removeEventListener("beforeunload", ask);
  const guard = () => window.addEventListener("beforeunload", ask);
  if (form.querySelector("[role=alert]")) guard(); // A refused form holds typing from the start.
  form.addEventListener("input", guard);
  form.addEventListener("submit", letGo);
  form.querySelector("[data-discard]")?.addEventListener("click", letGo);
}
