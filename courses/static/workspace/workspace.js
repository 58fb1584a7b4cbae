// The frame's behaviour: the menu on a narrow screen, the theme, focus, and care for what is typed in forms.
"use strict";

document.querySelector(".menu-toggle")?.addEventListener("click", ({ currentTarget: toggle }) => {
  toggle.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") !== "true");
});

document.querySelector("[data-switch-theme]")?.addEventListener("click", () => {
  const root = document.documentElement;
  Alpine.$data(root).switchTheme(root.classList.contains("dark") ? "light" : "dark");
});

// Unfold hides the document until it has loaded, and nothing hidden can be focused or scrolled to.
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

// Unfold would write a chosen file's name into the nearest text field, which it takes for its own widget.
document.addEventListener("change", (event) => event.target.type === "file" && event.stopPropagation(), true);
