// Shows the HTML that a Panel draws, and tells it of clicks and keys. Nothing is decided here.

const DOUBLE_CLICK = 600; // ms in which the same spot does not act again
const DOUBLE_KEY = 350; // the same for a key
const TO_SEE = 200; // nor so soon after the answer appears
const TYPING_PAUSE = 150;
const IDLE = 2500; // before chores, which could hold up the next key

const FIELDS = "input[name], select[name], textarea[name]";
const sameKind = (old, fresh) => old.nodeName === fresh.nodeName && old.dataset?.key === fresh.dataset?.key && old.name === fresh.name;

// Changes `old` into `fresh` in place, which keeps the focus, the scroll and what is being typed.
function morph(old, fresh, heard) {
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, at) => {
    const present = old.childNodes[at];
    if (!present) old.append(node);
    else if (!sameKind(present, node)) present.replaceWith(node);
    else if (node.nodeType === Node.TEXT_NODE) present.data === node.data || (present.data = node.data);
    else patch(present, node, heard);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function patch(old, fresh, heard) {
  const isField = old.matches(FIELDS);
  const [live, drawn] = isField ? [valueOf(old), valueOf(fresh)] : [];
  for (const { name } of [...old.attributes]) fresh.hasAttribute(name) || old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) old.getAttribute(name) === value || old.setAttribute(name, value);
  morph(old, fresh, heard);
  if (old.type === "checkbox" && !isField) old.checked = fresh.checked;
  if (!isField) return;
  // `known` is the value that the kernel has. A drawing made before it heard the last click says nothing of it.
  const value = heard && drawn !== old.known ? (old.known = drawn) : live;
  if (old.type === "checkbox") old.checked = Boolean(value);
  else if (old.value !== value) old.value = value;
}

function save(name, data) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(new Blob([data])) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function render({ model, el }) {
  const page = document.getElementById("contestlib-page");
  const root = Object.assign(document.createElement("div"), { className: "contestlib", tabIndex: -1 });
  root.dataset.lmSuppressShortcuts = "true";
  (page ?? el).append(root);
  let awaited = null; // the last click sent, until it is answered
  let acting = null; // the last action: where it came from, and until when it may not come again
  let inSight = false;
  let chores, typing, drawing;

  function tell(control, more = {}, buffers = []) {
    const typed = {};
    for (const field of root.querySelectorAll(FIELDS)) {
      if (valueOf(field) !== field.known) typed[field.name] = field.known = valueOf(field);
    }
    clearTimeout(chores);
    clearTimeout(typing);
    awaited = Math.random().toString(36);
    root.setAttribute("aria-busy", "true");
    model.send({ id: awaited, drawing, do: Number(control.dataset.do), typed, ...more }, undefined, buffers);
  }

  // One click, one ruling. `origin` is a key's code, or a click's place.
  function press(control, origin) {
    if (!("act" in control.dataset)) return tell(control);
    const near = (one, other) => one === other || Math.hypot(one.x - other.x, one.y - other.y) < 12;
    if (awaited || (acting && near(acting.origin, origin) && performance.now() < acting.until)) return;
    acting = { origin, until: performance.now() + (origin.x === undefined ? DOUBLE_KEY : DOUBLE_CLICK), open: true };
    root.focus({ preventScroll: true });
    if (!control.dataset.upload) return tell(control);
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: control.dataset.upload === "many" });
    const label = control.textContent;
    chooser.onchange = () => upload(label, [...chooser.files]);
    chooser.click();
  }

  async function upload(label, files) {
    // A dropped folder cannot be read; the rest of what was dropped can.
    const read = await Promise.allSettled(files.map((file) => file.arrayBuffer()));
    const control = [...root.querySelectorAll("[data-upload]")].find((each) => each.textContent === label);
    const names = files.map((file, at) => (read[at].value ? file.name : `${file.name}/`));
    if (control && files.length) tell(control, { files: names }, read.map((each) => each.value ?? new ArrayBuffer(0)));
  }

  function draw() {
    const view = model.get("view");
    if (!view.html) return;
    const focused = root.contains(document.activeElement);
    const chosen = () => root.querySelector(".queue [aria-selected=true]");
    const before = chosen()?.dataset.row;
    const heard = !awaited || view.heard === awaited;
    morph(root, Object.assign(document.createElement("template"), { innerHTML: view.html }).content, heard);
    for (const field of root.querySelectorAll(FIELDS)) field.known ??= valueOf(field);
    drawing = view.number;
    root.lang = view.language;
    if (heard) {
      awaited = null;
      if (acting?.open) acting = { origin: acting.origin, until: Math.max(acting.until, performance.now() + TO_SEE) };
    }
    root.setAttribute("aria-busy", String(!heard));
    if (chosen() && chosen().dataset.row !== before) reveal(chosen());
    const lost = !root.contains(document.activeElement) || (document.activeElement.name === "@station" && heard && root.leaving);
    if (root.querySelector(".veil")) root.querySelector(".veil button").focus({ preventScroll: true });
    else if (lost && (focused || (page && !root.hidden))) root.focus({ preventScroll: true });
    root.leaving &&= !heard;
    plan();
  }

  // Scrolls the queue alone: scrollIntoView would move the notebook as well.
  function reveal(row) {
    const list = row.closest(".rows");
    const [inner, outer] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
    list.scrollTop += Math.min(0, inner.top - outer.top - inner.height) + Math.max(0, inner.bottom + inner.height - outer.bottom);
  }

  function plan() {
    clearTimeout(chores);
    if (!inSight || awaited) return;
    if (model.get("outdated")) model.send({});
    else if (model.get("view").has_chores) chores = setTimeout(() => model.send({ idle: true }), root.querySelector(".queue") ? IDLE : IDLE / 4);
  }

  function show() {
    root.hidden = Boolean(page) && !model.get("shown");
    if (!page || root.hidden) return;
    for (const other of page.children) other.hidden = other !== root;
    root.focus({ preventScroll: true });
  }

  root.onKey = (event) => {
    const { target, code } = event;
    const inText = target.matches?.("textarea, input:not([type=checkbox])");
    if (event.key === "Enter" && event.repeat && !inText) return event.preventDefault();
    if (target.name === "@station" && ["Enter", "Escape"].includes(event.key)) {
      root.leaving = true;
      if (event.key === "Escape") target.value = "";
      return tell(event.key === "Enter" ? root.querySelector("[data-enter]") : target);
    }
    const saves = code === "KeyS" && (event.ctrlKey || event.metaKey);
    if ((inText || target.matches?.("select")) && !saves) {
      if (event.key === "Escape" || (event.key === "Enter" && target.matches("input"))) root.focus({ preventScroll: true });
      return;
    }
    if (event.altKey || (code === "Space" && target.matches?.("button, input"))) return;
    const key = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (/^\d$/.test(event.key) ? `Digit${event.key}` : code.startsWith("Numpad") ? event.key : code);
    const within = root.querySelector(".veil") ?? root;
    const control = !event.shiftKey && within.querySelector(`[data-press="${CSS.escape(key)}"]:enabled`);
    if (key === "Slash") within.querySelector(".finder input")?.focus();
    else if (!control) return;
    else if (!event.repeat || (key.startsWith("Arrow") && !awaited)) press(control, key);
    event.preventDefault();
  };
  root.addEventListener("keydown", (event) => {
    event.stopPropagation();
    root.onKey(event);
  });

  root.addEventListener("click", (event) => {
    const chip = event.target.closest("[data-fill]");
    if (chip) {
      root.querySelector(`[name="${chip.dataset.fill}"]`).value = chip.textContent;
      return root.focus({ preventScroll: true });
    }
    const control = event.target.closest("[data-do]");
    if (!control || "live" in control.dataset || control.disabled) return;
    // The second half of a double click would land on whatever the first half has opened.
    if (event.detail > 1 && !control.matches("[data-again], .again")) return;
    if (event.detail) root.focus({ preventScroll: true });
    press(control, { x: event.screenX, y: event.screenY });
  });

  root.addEventListener("input", ({ target }) => {
    if (!("live" in target.dataset)) return;
    if (target.matches("select")) {
      root.focus({ preventScroll: true });
      return tell(target);
    }
    clearTimeout(typing);
    root.setAttribute("aria-busy", "true");
    typing = setTimeout(() => tell(target), TYPING_PAUSE);
  });

  for (const kind of ["dragover", "drop"]) {
    root.addEventListener(kind, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      const control = root.querySelector("[data-upload=many]");
      if (!control) event.dataTransfer.dropEffect = "none";
      else if (kind === "drop") upload(control.textContent, [...event.dataTransfer.files]);
    });
  }

  pickDates(root);
  model.on("change:view", draw);
  model.on("change:shown", show);
  model.on("change:outdated", plan);
  model.on("msg:custom", (message, buffers) => {
    if (!awaited) return; // another view of this panel asked
    if (message.download) save(message.download, buffers[0]);
    else root.querySelector("progress").value = message.progress;
  });
  const watcher = new IntersectionObserver((entries) => {
    inSight = entries.at(-1).isIntersecting;
    plan();
  });
  watcher.observe(root);
  show();
  draw();
  return () => {
    watcher.disconnect();
    root.remove();
  };
}

export default { render };
