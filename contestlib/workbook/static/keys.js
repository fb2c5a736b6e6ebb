// What the keyboard does in a panel.
//
// A judge often types a call with no field in focus, and a call has digits, which are the keys that rule. So letters
// go to the search, and a digit rules only once a pause has shown that it is not part of a word.

const WORD_PAUSE = 700; // ms without a further character, after which a digit was a key and not a word
const DOUBLE_KEY = 350; // ms in which the same key is a slip of the finger
const UNDO = "Ctrl+KeyZ";
const MODIFIERS = ["Shift", "Control", "Alt", "AltGraph", "Meta", "CapsLock"];

// The name that a control's `data-press` has for a key, such as Digit1 or Ctrl+KeyZ, whatever the layout.
function nameOf(event) {
  const key = /^\d$/.test(event.key) ? `Digit${event.key}` : event.code.startsWith("Numpad") ? event.key : event.code;
  return (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + key;
}

// `line` is the panel's connection to the kernel; see panel.js.
function keyboard(root, line) {
  let held = null; // the digit that waits for its pause
  let lastRuled = null; // the name of the last digit that ruled, until that is answered
  let lastLetterAt = -Infinity;
  let waiting = []; // the names of keys that came while the kernel was busy, and must not be lost

  const dialog = () => root.querySelector(".veil");
  const controlFor = (name) => (dialog() ?? root).querySelector(`[data-press="${CSS.escape(name)}"]:enabled`);

  function hold(control, name) {
    held = { name, aim: line.aim(control), at: performance.now(), timer: setTimeout(release, WORD_PAUSE) };
    root.dataset.holding = "";
    line.send({ ...held.aim, preview: true });
  }

  function letGo() {
    const was = held;
    clearTimeout(was.timer);
    held = null;
    delete root.dataset.holding;
    return was;
  }

  // The held digit was a key after all.
  function release() {
    if (!held) return;
    const { aim, name } = letGo();
    lastRuled = name;
    line.send(aim);
  }

  function seek(text) {
    lastLetterAt = performance.now();
    const search = !dialog() && root.querySelector(".finder input");
    if (!search) return;
    search.focus();
    search.value = text;
    search.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function press(name) {
    const control = controlFor(name);
    if (!control) return;
    if (!("do" in control.dataset)) control.click(); // it works in the page alone, as the player's pause does
    else if (!("act" in control.dataset)) line.send(line.aim(control));
    else if (line.isBusy()) waiting.push(...[UNDO, lastRuled].filter((repeatable) => repeatable === name));
    else if (name.startsWith("Digit")) hold(control, name);
    else line.send(line.aim(control));
  }

  // Decides what a key means while a digit is held. Returns whether that is all that the key does.
  function afterDigit(event, name, isCharacter) {
    if (name === held.name) {
      if (event.repeat || performance.now() - held.at < DOUBLE_KEY) return true;
    } else if (isCharacter) {
      seek(letGo().name.at(-1) + event.key);
      return true;
    } else if (["Escape", "Backspace"].includes(event.key)) {
      letGo();
      line.send({});
      return true;
    }
    release();
    return false;
  }

  function inField(event) {
    const { target, key } = event;
    const leaves = key === "Escape" || (key === "Enter" && target.matches("input"));
    if (!leaves) return;
    if (key === "Enter" && target.type === "password") return root.querySelector(".primary[data-secret]").click();
    lastLetterAt = -Infinity;
    if (dialog()) return line.send(line.aim(key === "Enter" ? dialog().querySelector(".primary") : controlFor("Escape")));
    root.focus({ preventScroll: true });
    if (target.name !== "@station") return;
    if (key === "Escape") target.value = "";
    line.send(line.aim(key === "Enter" ? root.querySelector("[data-enter]") : target));
  }

  function onKey(event) {
    const { target, key } = event;
    const name = nameOf(event);
    if (MODIFIERS.includes(key)) return;
    const isField = target.matches?.("textarea, select, input:not([type=checkbox])");
    if (key === "Enter" && event.repeat && !target.matches?.("textarea")) return event.preventDefault();
    if (isField && name !== "Ctrl+KeyS") return inField(event);
    if (event.altKey) return;
    const isCharacter = key.length === 1 && !name.startsWith("Ctrl+");
    if (held && afterDigit(event, name, isCharacter)) return event.preventDefault();
    if (name === "Space" && target.matches?.("button, input")) return;
    const isInWord = performance.now() - lastLetterAt < WORD_PAUSE;
    const isShortcut = controlFor(name) && !(isCharacter && isInWord) && !(event.shiftKey && !/^\d$/.test(key));
    if (isShortcut) {
      if (!event.repeat || (name.startsWith("Arrow") && !line.isBusy())) press(name);
    } else if (name === "Slash") seek("");
    else if (isCharacter && /[\p{L}\d]/u.test(key)) seek(key);
    else return;
    event.preventDefault();
  }

  // Called when the kernel has answered.
  function goOn() {
    lastRuled = null;
    if (dialog()) waiting = [];
    if (waiting.length && !held) press(waiting.shift());
  }

  return { onKey, release, goOn, isHolding: () => Boolean(held) };
}
