pickDates(document.body);

// A double click must not make a contest twice.
let sent = false;
document.addEventListener("submit", (event) => {
  if (sent) event.preventDefault();
  sent = document.body.ariaBusy = true;
});
window.addEventListener("pageshow", () => (sent = document.body.ariaBusy = false));
