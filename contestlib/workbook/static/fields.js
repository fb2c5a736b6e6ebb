// Fields, for the panels and the start screen.

const valueOf = (field) => (field.type === "checkbox" ? (field.checked ? "1" : "") : field.value);

// The calendar beside a date writes into its text field, and opens on the day typed there.
function pickDates(root) {
  root.addEventListener("click", ({ target }) => {
    if (!target.matches(".picker")) return;
    const typed = target.previousSibling.value || target.previousSibling.placeholder;
    const [, day, month, year, time] = typed.match(/(\d\d)\.(\d\d)\.(\d{4})\s*(\d\d:\d\d)?/) ?? [];
    if (day) target.value = `${year}-${month}-${day}` + (target.type === "date" ? "" : `T${time ?? "00:00"}`);
    target.showPicker?.();
  });
  root.addEventListener("input", ({ target }) => {
    if (!target.matches(".picker") || !target.value) return;
    const [year, month, day, time] = target.value.split(/[-T]/);
    target.previousSibling.value = `${day}.${month}.${year} ${time ?? ""}`.trim();
    target.previousSibling.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
