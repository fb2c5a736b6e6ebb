pickDates(document.body);

// A double click must not make a contest twice.
let sent = false;
document.addEventListener("submit", (event) => {
  if (sent) event.preventDefault();
  sent = document.body.ariaBusy = true;
  // A download leaves this page where it is, and tells it nothing when it ends.
  if (event.target.matches(".zip")) setTimeout(() => (sent = document.body.ariaBusy = false), 1500);
});
window.addEventListener("pageshow", () => (sent = document.body.ariaBusy = false));
