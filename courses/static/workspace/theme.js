// "Light or dark" overrides the device's setting. This runs before the page is drawn, so that nothing flashes.
"use strict";

{
  const KEY = "adminTheme";
  const root = document.documentElement;
  // In an LMS's frame a browser may deny localStorage. The choice then lasts for one page.
  const ifAllowed = (useStorage) => {
    try {
      return useStorage();
    } catch {
      return null;
    }
  };

  const stored = ifAllowed(() => JSON.parse(localStorage.getItem(KEY)));
  if (stored === "light" || stored === "dark") root.dataset.theme = stored;

  document.addEventListener("click", ({ target }) => {
    if (!target.closest("[data-switch-theme]")) return;
    const device = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    root.dataset.theme = (root.dataset.theme ?? device) === "dark" ? "light" : "dark";
    ifAllowed(() => localStorage.setItem(KEY, JSON.stringify(root.dataset.theme)));
  });
}
