// Shows the HTML that a Panel draws, and tells it of clicks, keys and typing. Nothing is decided here.
// The events that go to the kernel are described in panel.py.

const DOUBLE_CLICK = 600; // ms in which the same spot does not act again
const TO_SEE = 200; // nor so soon after the answer appears
const SAME_SPOT = 12; // pixels
const TYPING_PAUSE = 150; // ms after which what was typed goes to the kernel
const IDLE = 2500; // ms before chores, which could hold up the next key
const WATCH = 3000; // ms between looks at whether another window has changed the contest

const FIELDS = "input[name]:not([type=password]), select[name], textarea[name]"; // a password is never kept; see sendPassword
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
  // `known` is the value that the kernel has. A drawing made before it heard the last event says nothing of it.
  const value = heard && drawn !== old.known ? (old.known = drawn) : live;
  if (old.type === "checkbox") old.checked = Boolean(value);
  else if (old.value !== value) old.value = value;
}

function save(name, data) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(new Blob([data])) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Scrolls the queue alone: scrollIntoView would move the notebook as well.
function reveal(row) {
  const list = row.closest(".rows");
  const [inner, outer] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
  list.scrollTop += Math.min(0, inner.top - outer.top - inner.height) + Math.max(0, inner.bottom + inner.height - outer.bottom);
}

// Calls `send(control, more, buffers)` with the files that are chosen for an upload, or dropped on the panel.
function uploads(root, send) {
  async function upload(label, files) {
    // A dropped folder cannot be read; the rest of what was dropped can.
    const read = await Promise.allSettled(files.map((file) => file.arrayBuffer()));
    const control = [...root.querySelectorAll("[data-upload]")].find((button) => button.textContent === label);
    const names = files.map((file, at) => (read[at].value ? file.name : `${file.name}/`));
    if (control && files.length) send(control, { files: names }, read.map((result) => result.value ?? new ArrayBuffer(0)));
  }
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
  return function choose(control) {
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: control.dataset.upload === "many" });
    const label = control.textContent;
    chooser.onchange = () => upload(label, [...chooser.files]);
    chooser.click();
  };
}

function render({ model, el }) {
  const page = document.getElementById("contestlib-page"); // only at the desk; see page.js
  const root = Object.assign(document.createElement("div"), { className: "contestlib", tabIndex: -1 });
  root.dataset.lmSuppressShortcuts = "true";
  page ? page.replaceChildren(root) : el.append(root);
  const listening = new AbortController();
  let unheard = null; // the id of the last event, until a drawing shows that the kernel has heard it
  let awaited = null; // the same for the last click; no action may follow until it is answered
  let lastAction = null; // the spot of the last click that acted, and until when it may not act again
  let liveField = null; // a field that acts as it is typed into, while its pause lasts
  let isInSight = false;
  let isGreeted = false;
  let choresTimer, typingTimer, drawing;

  const aim = (control) => ({ drawing, do: Number(control.dataset.do) });
  const isBusy = () => Boolean(awaited || liveField);
  const keys = keyboard(root, { aim, send, isBusy });
  const chooseFiles = uploads(root, (control, more, buffers) => send({ ...aim(control), ...more }, buffers));

  // Every event takes along what was typed since the last one.
  function send(event, buffers = []) {
    const typed = {};
    for (const field of root.querySelectorAll(FIELDS)) {
      if (valueOf(field) !== field.known) typed[field.name] = field.known = valueOf(field);
    }
    clearTimeout(choresTimer);
    clearTimeout(typingTimer);
    liveField = typingTimer = null;
    unheard = Math.random().toString(36);
    if ("do" in event || "place" in event || "tab" in event) {
      awaited = unheard;
      root.ariaBusy = "true";
    }
    const whole = { id: unheard, drawing, typed, ...event };
    if (page) page.last = buffers.length || "tab" in event ? null : whole;
    model.send(whole, undefined, buffers);
  }

  function sendTyping() {
    if (typingTimer) send(liveField?.isConnected ? aim(liveField) : {});
  }

  // One click, one ruling.
  function click(control, spot) {
    if (!("act" in control.dataset)) return send(aim(control));
    const isRepeat = lastAction && Math.hypot(lastAction.x - spot.x, lastAction.y - spot.y) < SAME_SPOT && performance.now() < lastAction.until;
    if (isBusy() || isRepeat) return;
    lastAction = { ...spot, until: performance.now() + DOUBLE_CLICK, isOpen: true };
    root.focus({ preventScroll: true });
    if ("secret" in control.dataset) sendPassword(control);
    else if (control.dataset.upload) chooseFiles(control);
    else send(aim(control));
  }

  // A password goes only with a button that needs it, and as a file does: so it is in no drawing and no stored event.
  function sendPassword(control) {
    const field = root.querySelector("input[type=password]");
    send({ ...aim(control), files: ["password"] }, [new TextEncoder().encode(field.value).buffer]);
    field.value = "";
  }

  function draw() {
    const view = model.get("view");
    if (!view.html) return;
    sendTyping(); // this drawing may take its field away
    const hadFocus = root.contains(document.activeElement);
    const chosen = () => root.querySelector(".queue [aria-selected=true]");
    const [rowBefore, dialogBefore] = [chosen()?.dataset.row, root.querySelector(".veil")];
    const wasAwaited = view.answered === awaited;
    if (view.heard === unheard) unheard = null;
    if (wasAwaited) awaited = null;
    morph(root, Object.assign(document.createElement("template"), { innerHTML: view.html }).content, !unheard);
    for (const field of root.querySelectorAll(FIELDS)) field.known ??= valueOf(field);
    drawing = view.number;
    root.lang = view.language;
    if (chosen() && chosen().dataset.row !== rowBefore) reveal(chosen());
    moveFocus(wasAwaited && view.focus, dialogBefore, hadFocus);
    if (wasAwaited && lastAction?.isOpen) Object.assign(lastAction, { isOpen: false, until: Math.max(lastAction.until, performance.now() + TO_SEE) });
    if (!awaited) {
      page?.arrivedAt(view.place);
      keys.goOn();
    }
    root.ariaBusy = String(isBusy() || keys.isHolding());
    plan();
  }

  // A new question takes the focus, and so does a field that must be filled in. Otherwise it stays in the panel.
  function moveFocus(fieldName, dialogBefore, hadFocus) {
    const dialog = root.querySelector(".veil");
    const isLost = !root.contains(document.activeElement) && (hadFocus || page);
    let target = isLost && root;
    if (dialog && (dialog !== dialogBefore || isLost)) target = dialog.querySelector("input") ?? dialog.querySelector("[data-press=Escape]");
    else if (fieldName) target = root.querySelector(`[name="${CSS.escape(fieldName)}"]`);
    if (target) target.focus({ preventScroll: !fieldName });
  }

  // Asks for a drawing if the one in sight is old, or else waits until the judge is idle.
  function plan() {
    clearTimeout(choresTimer);
    if (!isInSight || unheard || isBusy() || keys.isHolding()) return;
    if (!isGreeted || model.get("outdated")) {
      // After a reload the last drawing lacks what happened since.
      isGreeted = true;
      send({});
    } else if (model.get("view").has_chores) {
      choresTimer = setTimeout(() => model.send({ idle: true }), root.querySelector("[data-row]") ? IDLE : IDLE / 4);
    }
  }

  function watch() {
    if (isInSight && !document.hidden && !unheard && !keys.isHolding()) model.send({ watch: true });
  }

  function finishTyping() {
    keys.release();
    sendTyping();
  }

  root.onKey = keys.onKey;
  root.finishTyping = finishTyping;
  root.returnTo = (place) => {
    keys.release();
    send({ place });
  };
  root.addEventListener("keydown", (event) => {
    event.stopPropagation();
    keys.onKey(event);
  });
  root.addEventListener("pointerdown", keys.release);

  root.addEventListener("click", (event) => {
    const chip = event.target.closest("[data-fill]");
    if (chip) {
      const field = root.querySelector(`[name="${chip.dataset.fill}"]`);
      field.value = chip.textContent;
      field.dispatchEvent(new Event("input", { bubbles: true }));
      return root.focus({ preventScroll: true });
    }
    const control = event.target.closest("[data-do]");
    if (!control || "live" in control.dataset || control.disabled) return;
    // The second half of a double click would land on whatever the first half has opened.
    if (event.detail > 1 && !control.matches("[data-again], .again")) return;
    if (event.detail) root.focus({ preventScroll: true });
    click(control, { x: event.screenX, y: event.screenY });
  });

  root.addEventListener("input", ({ target }) => {
    if (!target.matches(FIELDS)) return;
    if ("live" in target.dataset && target.matches("select")) {
      root.focus({ preventScroll: true });
      return send(aim(target));
    }
    if ("live" in target.dataset) {
      liveField = target;
      root.ariaBusy = "true";
    }
    clearTimeout(choresTimer);
    clearTimeout(typingTimer);
    typingTimer = setTimeout(sendTyping, TYPING_PAUSE);
  });

  pickDates(root);
  window.addEventListener("pagehide", finishTyping, { signal: listening.signal });
  window.addEventListener("focus", watch, { signal: listening.signal });
  document.addEventListener("visibilitychange", () => (document.hidden ? finishTyping() : watch()), { signal: listening.signal });
  const watchTimer = setInterval(watch, WATCH);
  model.on("change:view", draw);
  model.on("change:outdated", plan);
  model.on("msg:custom", (message, buffers) => {
    if (!awaited) return; // another view of this panel asked
    if (message.download) save(message.download, buffers[0]);
    else root.querySelector("progress").value = message.progress;
  });
  const sight = new IntersectionObserver((entries) => {
    isInSight = entries.at(-1).isIntersecting;
    plan();
  });
  sight.observe(root);
  if (page) {
    isGreeted = true;
    send({ tab: page.tab, last: page.last });
  } else draw();
  return () => {
    listening.abort();
    clearInterval(watchTimer);
    sight.disconnect();
    root.remove();
    page?.lostPanel();
  };
}

export default { render };
