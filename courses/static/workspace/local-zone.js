// A new course starts in the browser's time zone.
"use strict";

(() => {
  const select = document.getElementById("id_timezone");
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...select.options].some((option) => option.value === zone)) select.value = zone;
})();
