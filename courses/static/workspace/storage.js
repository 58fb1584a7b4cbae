// In an LMS's frame a browser may deny localStorage, without which Unfold's scripts fail.
"use strict";

try {
  window.localStorage.getItem("");
} catch {
  const items = new Map();
  const value = {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, text) => items.set(key, String(text)),
    removeItem: (key) => items.delete(key),
  };
  Object.defineProperty(window, "localStorage", { value });
}
