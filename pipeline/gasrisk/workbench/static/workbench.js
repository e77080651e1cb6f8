// The pages work without this. It only saves clicks, and follows a run without moving the focus.
"use strict";

// On a closed list each arrow key is a change, so a choice from the keyboard waits for its button.
let byKeyboard = false;
addEventListener("keydown", () => (byKeyboard = true));
addEventListener("pointerdown", () => (byKeyboard = false));

addEventListener("change", ({ target }) => {
  if (!target.matches("[data-submit]") || (byKeyboard && target.type !== "file")) return;
  if (target.files) {
    const bytes = [...target.files].reduce((sum, file) => sum + file.size, 0);
    target.setCustomValidity(bytes > target.dataset.mostBytes ? target.dataset.tooLarge : "");
  }
  target.form.requestSubmit();
});

addEventListener("submit", () => document.body.classList.add("busy"));
addEventListener("pageshow", () => document.body.classList.remove("busy"));

const upload = document.getElementById("upload");
if (upload) {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    upload.files = event.dataTransfer.files;
    upload.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

async function followRun() {
  const text = await (await fetch(location.pathname)).text();
  const progress = new DOMParser().parseFromString(text, "text/html").getElementById("progress");
  if (!progress) return location.reload();
  document.getElementById("progress").replaceWith(progress);
  setTimeout(followRun, 1000);
}
if (document.getElementById("progress")) setTimeout(followRun, 1000);
