// The frame's behaviour: the menu on a narrow screen, the theme, and focus on the first refused field.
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
  document.querySelector("[aria-invalid=true]")?.focus();
});
