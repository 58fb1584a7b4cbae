// Hands control back to the LMS.
"use strict";

document.querySelector("form[data-send-at-once]")?.submit();

// Where the LMS names no time zone, the preview starts again in the browser's.
const update = document.querySelector("[data-with-local-zone]");
if (update && !update.form.timezone.value) {
  update.form.timezone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (update.form.timezone.value) update.click();
}

document.addEventListener("click", (event) => {
  // The second half of a double click would send a form twice.
  if (event.detail > 1 && event.target.closest("form button")) event.preventDefault();
  if (event.target.matches("[data-close]")) {
    (window.opener ?? window.parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*");
  }
});
