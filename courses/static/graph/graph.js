// Traces a box's links, and gives the view of all units its pan, zoom and search.
// That view's window scrolls natively, so zooming only resizes the drawing.
(() => {
  const STEP = 1.3;
  const LARGEST = 2.5;
  const READABLE = 0.85;
  const TOO_SMALL_FOR_TEXT = 0.25;

  function camera(figure, frame, drawing) {
    const { width, height } = drawing.viewBox.baseVal;
    let scale = 1;
    const fitting = () => Math.min(1, (frame.offsetWidth - 4) / width, (frame.offsetHeight - 4) / height);
    const middle = () => {
      const box = frame.getBoundingClientRect();
      return [box.left + frame.clientWidth / 2, box.top + frame.clientHeight / 2];
    };

    // The point of the drawing at (x, y) on the screen stays there.
    function zoomTo(wanted, [x, y] = middle()) {
      const before = drawing.getBoundingClientRect();
      const [across, down] = [(x - before.left) / scale, (y - before.top) / scale];
      scale = Math.min(LARGEST, Math.max(fitting(), wanted));
      drawing.setAttribute("width", width * scale);
      drawing.setAttribute("height", height * scale);
      figure.classList.toggle("graph-far", scale < TOO_SMALL_FOR_TEXT);
      const after = drawing.getBoundingClientRect();
      frame.scrollBy(after.left + across * scale - x, after.top + down * scale - y);
    }

    function show(node) {
      if (scale < READABLE) zoomTo(READABLE);
      const [box, [x, y]] = [node.getBoundingClientRect(), middle()];
      frame.scrollBy(box.left + box.width / 2 - x, box.top + box.height / 2 - y);
    }

    frame.style.height = `${frame.offsetHeight}px`; // So that the page stays still while the drawing changes size.
    zoomTo(0);
    const focus = drawing.querySelector("[data-focus]");
    show(focus ?? drawing.querySelector(".graph-unit"));
    return { show, fit: () => zoomTo(0), zoomBy: (factor, point) => zoomTo(scale * factor, point) };
  }

  function listenForZoom(figure, frame, view) {
    const actions = { in: () => view.zoomBy(STEP), out: () => view.zoomBy(1 / STEP), fit: view.fit };
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", actions[button.dataset.zoom]);
    }
    frame.addEventListener("keydown", (event) => {
      const action = { "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit }[event.key];
      if (action && !event.ctrlKey && !event.metaKey) action();
    });
    frame.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      view.zoomBy(STEP ** Math.max(-1, Math.min(1, -event.deltaY / 40)), [event.clientX, event.clientY]);
    }, { passive: false });

    let spread = 0;
    function pinch(event) {
      if (event.touches.length !== 2) return;
      if (event.cancelable) event.preventDefault();
      const [one, two] = event.touches;
      const now = Math.hypot(one.clientX - two.clientX, one.clientY - two.clientY);
      if (event.type === "touchmove" && spread) {
        view.zoomBy(now / spread, [(one.clientX + two.clientX) / 2, (one.clientY + two.clientY) / 2]);
      }
      spread = now;
    }
    frame.addEventListener("touchstart", pinch, { passive: false });
    frame.addEventListener("touchmove", pinch, { passive: false });
  }

  // Only for a mouse: fingers and arrow keys scroll the window by themselves.
  function listenForDrag(frame) {
    let grip = null;
    frame.addEventListener("dragstart", (event) => event.preventDefault());
    frame.addEventListener("pointerdown", (event) => {
      const onScrollBar = event.target === frame;
      if (event.pointerType !== "mouse" || event.button !== 0 || onScrollBar) return;
      grip = { x: event.clientX, y: event.clientY, left: frame.scrollLeft, top: frame.scrollTop };
    });
    frame.addEventListener("pointermove", (event) => {
      if (!grip || !event.buttons) return;
      const [across, down] = [event.clientX - grip.x, event.clientY - grip.y];
      if (Math.hypot(across, down) > 4) {
        frame.setPointerCapture(event.pointerId); // The click that ends a drag then opens no unit.
        frame.classList.add("graph-dragged");
      }
      frame.scrollTo(grip.left - across, grip.top - down);
    });
    frame.addEventListener("pointerup", () => {
      grip = null;
      frame.classList.remove("graph-dragged");
    });
  }

  // The links of the box under the pointer, or with the focus, stand out.
  function traceLinks(drawing) {
    let lit = [];
    function light(element) {
      const number = element?.closest("[data-node]")?.dataset.node;
      for (const link of lit) link.classList.remove("graph-lit");
      lit = number ? drawing.querySelectorAll(`[data-from="${number}"], [data-to="${number}"]`) : [];
      for (const link of lit) link.classList.add("graph-lit");
      drawing.classList.toggle("graph-tracing", lit.length > 0);
    }
    drawing.addEventListener("pointerover", ({ target }) => light(target));
    drawing.addEventListener("pointerleave", () => light(null));
    // On the parent, since a browser makes an <svg> with a focus listener a stop for the Tab key.
    drawing.parentElement.addEventListener("focusin", ({ target }) => light(target));
    drawing.parentElement.addEventListener("focusout", () => light(null));
  }

  function listenForSearch(figure, drawing, view) {
    const field = figure.querySelector("input[type=search]");
    const status = figure.querySelector(".graph-found");
    const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const units = [...drawing.querySelectorAll(".graph-unit")].map((node) => {
      const name = node.querySelector("title").textContent;
      return { node, name, folded: fold(name) };
    });
    let place = 0;

    function find() {
      const wanted = fold(field.value.trim());
      const found = wanted ? units.filter((unit) => unit.folded.includes(wanted)) : [];
      drawing.querySelector(".graph-match")?.classList.remove("graph-match");
      status.textContent = wanted && !found.length ? status.dataset.none : "";
      if (!found.length) return;
      place %= found.length;
      const { node, name } = found[place];
      node.classList.add("graph-match");
      view.show(node);
      status.append(Object.assign(document.createElement("a"), { href: node.getAttribute("href"), textContent: name }));
      if (found.length > 1) status.append(` · ${place + 1}/${found.length} · ${status.dataset.next}`);
    }
    field.addEventListener("input", () => {
      place = 0;
      find();
    });
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      place += 1;
      find();
    });
  }

  function start() {
    document.querySelectorAll(".graph-drawing").forEach(traceLinks);
    for (const marked of document.querySelectorAll(".graph-rows .graph-centre")) marked.scrollIntoView({ block: "nearest" });
    for (const figure of document.querySelectorAll(".graph:has(.graph-window)")) {
      const frame = figure.querySelector(".graph-window");
      const drawing = figure.querySelector(".graph-drawing");
      figure.classList.add("graph-live");
      for (const part of figure.querySelectorAll(".graph-controls, .graph-hint")) part.hidden = false;
      const view = camera(figure, frame, drawing);
      listenForZoom(figure, frame, view);
      listenForDrag(frame);
      listenForSearch(figure, drawing, view);
      figure.querySelector("input[type=checkbox]")?.addEventListener("change", (event) => {
        figure.classList.toggle("graph-without-recommended", !event.target.checked);
      });
    }
  }

  if (document.readyState === "complete") start();
  else window.addEventListener("load", start);
})();
