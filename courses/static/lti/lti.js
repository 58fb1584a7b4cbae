// Hands control back to the LMS.
"use strict";

document.querySelector("form[data-send-at-once]")?.submit();

document.addEventListener("click", (event) => {
  // The second half of a double click would send a form twice.
  if (event.detail > 1 && event.target.closest("form button")) event.preventDefault();
  if (event.target.matches("[data-close]")) {
    (window.opener ?? window.parent).postMessage({ subject: "org.imsglobal.lti.close" }, "*");
  }
});
