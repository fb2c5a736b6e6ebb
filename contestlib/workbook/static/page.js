// Runs the workbook when JupyterLab has started. At the desk it also keeps JupyterLab from every key and click.

const make = (name, properties) => Object.assign(document.createElement(name), properties);
const pause = (ms) => new Promise((done) => setTimeout(done, ms));
const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
const page = make("div", { id: "contestlib-page" });
const cover = make("div", { id: "contestlib-cover", className: "contestlib", role: "alert" });
const panel = () => page.querySelector(".contestlib");
const OWN_NOTEBOOKS = /^(judging|protest|regulation)\.ipynb$/;

function say(state, cause) {
  const [title, text, button] = options.texts[panel()?.lang || options.language][state];
  cover.replaceChildren(make("h2", { textContent: title }), make("p", { textContent: cause ?? text }));
  if (button) cover.append(make("button", { className: "primary", textContent: button, onclick: () => location.reload() }));
  if (state === "opening") cover.append(make("progress"));
  Object.assign(cover, { hidden: false, state });
}

function shield() {
  document.body.append(page, cover);
  say("opening");
  // These listeners come before JupyterLab's, which would take a key for a command on a cell.
  for (const kind of ["keydown", "keyup", "keypress", "contextmenu", "beforeunload"]) {
    window.addEventListener(kind, (event) => {
      event.stopImmediatePropagation();
      if (kind !== "keydown") return;
      if (cover.hidden) panel()?.onKey(event);
      if (event.code === "KeyS" && (event.ctrlKey || event.metaKey)) event.preventDefault();
    }, true);
  }
  // A file dropped beside its place would be opened instead of the desk.
  for (const kind of ["dragover", "drop"]) window.addEventListener(kind, (event) => event.preventDefault());
  new MutationObserver(() => {
    for (const child of document.body.children) child.inert = child !== page && child !== cover;
  }).observe(document.body, { childList: true });
  const title = new MutationObserver(() => {
    const wanted = panel()?.querySelector("h1")?.textContent ?? "contestlib";
    if (document.title !== wanted.trim().replace(/\s+/g, " ")) document.title = wanted;
  });
  title.observe(document.querySelector("title"), { childList: true });
}

// A tab keeps its name, and the last event that it sent, when it is reloaded. They are stored only in between, so a
// duplicated tab gets a name of its own.
function nameTheTab() {
  Object.assign(page, { tab: Math.random().toString(36) }, JSON.parse(sessionStorage.contestlibTab ?? "{}"));
  delete sessionStorage.contestlibTab;
  window.addEventListener("pagehide", () => {
    panel()?.finishTyping();
    sessionStorage.contestlibTab = JSON.stringify({ tab: page.tab, last: page.last });
  });
  window.addEventListener("pageshow", (event) => event.persisted && location.reload());
}

// The browser's Back and Forward walk through the steps and cards that the judge has seen.
function keepHistory() {
  const push = history.pushState.bind(history);
  let isReturning = true; // the next place replaces the present entry, instead of following it
  // JupyterLab notes its own moves, which the judge never sees.
  history.pushState = (_state, _title, address) => history.replaceState(history.state, "", address);
  page.arrivedAt = (place) => {
    if (isReturning) history.replaceState({ place }, "");
    else if (history.state?.place !== place) push({ place }, "");
    isReturning = false;
  };
  window.addEventListener("popstate", (event) => {
    event.stopImmediatePropagation();
    isReturning = true;
    panel()?.returnTo(event.state?.place ?? "");
  }, true);
}

// A server started anew on the same port knows nothing of this page, so that too counts as stopped.
async function watch() {
  for (;;) {
    await pause(2000);
    const answer = await fetch(`${config.baseUrl}api/status`, { headers: { Authorization: `token ${config.token}` } }).catch(() => null);
    if (!answer?.ok) say("closed");
    else if (cover.state === "closed") say("lost");
  }
}

async function workbook() {
  while (!window.jupyterapp) await pause(50);
  await window.jupyterapp.restored;
  // The desk serves nothing but fresh copies of our notebooks. Ordinary JupyterLab serves a contest's folder, which
  // may have come from anyone: there only the three that were just renewed are run unasked.
  if (!options.desk && !OWN_NOTEBOOKS.test(config.treePath ?? "")) return null;
  // Out of sight, JupyterLab shortens the address to the folder.
  const path = config.treePath?.endsWith(".ipynb") ? config.treePath : [config.treePath, "judging.ipynb"].filter(Boolean).join("/");
  const notebook = await window.jupyterapp.commands.execute("docmanager:open", { path });
  // Out of sight no notebook can take the focus, so the one to be run must be the only one.
  for (const other of [...window.jupyterapp.shell.widgets("main")]) if (options.desk && other !== notebook) other.dispose();
  await notebook.context.ready;
  await notebook.sessionContext.ready;
  return notebook;
}

async function run() {
  const notebook = await workbook();
  const cells = [...(notebook?.model.cells ?? [])].filter((cell) => cell.type === "code");
  // In ordinary JupyterLab a notebook that has been run is the user's to run again.
  if (!notebook || (!options.desk && cells.some((cell) => cell.executionCount))) return;
  const app = window.jupyterapp;
  app.shell.activateById(notebook.id);
  await app.commands.execute("notebook:run-all-cells", { activate: false });
  if (!options.desk) {
    notebook.content.activeCellIndex = 0;
    return notebook.content.scrollToItem(0);
  }
  const outputs = cells.flatMap((cell) => cell.outputs.toJSON());
  const failure = outputs.find((output) => output.evalue !== undefined || output.data?.["application/vnd.contestlib.failure"]);
  if (failure) return say("failed", failure.evalue ?? failure.data["text/plain"]);
  while (!panel()?.firstChild) await pause(20);
  page.lostPanel = () => panel() || say("lost");
  notebook.sessionContext.statusChanged.connect((_session, status) => /restarting|dead/.test(status) && say("lost"));
  notebook.sessionContext.connectionStatusChanged.connect((_session, status) => {
    // A click sent while the line was down would never be answered.
    if (status === "connected" && panel().ariaBusy === "true") say("lost");
  });
  document.title = "";
  cover.hidden = true;
  panel().focus();
}

if (options.desk) {
  page.lostPanel = () => {};
  shield();
  nameTheTab();
  keepHistory();
  watch();
}
run().catch((error) => options.desk && say("failed", String(error)));
