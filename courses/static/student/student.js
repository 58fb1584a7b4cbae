// Optional enhancements. Every page works without them.
"use strict";

document.addEventListener("click", (event) => {
  // The second half of a double click would send a form twice.
  if (event.detail > 1 && event.target.closest("form button")) event.preventDefault();
  if (event.target.matches("[data-print]")) window.print();
  if (event.target.matches("[data-select]")) event.target.select();
});

// When a new path arrives, what the reader had unfolded stays unfolded, and a link keeps the focus.
document.addEventListener("htmx:beforeSwap", (swap) => {
  if (!swap.detail.shouldSwap) return;
  const unfolded = [...document.querySelectorAll("details[id][open]")].map((details) => details.id);
  const focused = document.activeElement;
  const sameLinks = () => [...document.querySelectorAll("#path a")].filter((link) => link.href === focused.href);
  const place = sameLinks().indexOf(focused);
  const restore = () => {
    unfolded.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
    sameLinks()[place]?.focus({ preventScroll: true });
  };
  document.addEventListener("htmx:afterSwap", restore, { once: true });
});

// Inside an LMS's frame, another site opens in a window of its own: most refuse to be framed.
// A link to the LMS itself names the whole window as its target.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (window.top !== window && link && link.origin !== location.origin) link.target ||= "_blank";
});
