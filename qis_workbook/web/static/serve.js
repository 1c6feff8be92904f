// Dropping files, and progress without reloading. Every page also works without this script.
"use strict";

function prepare(form) {
  const input = form.querySelector(".zone input");
  const status = form.querySelector("[role=status]");
  const say = (message, isFault) => {
    status.textContent = message;
    status.classList.toggle("fault", isFault);
  };
  form.addEventListener("submit", (event) => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    if (size > Number(form.dataset.mostBytes)) {
      event.preventDefault();
      say(form.dataset.tooLarge, true);
    } else {
      say("Reading…", false);
    }
  });
  form.addEventListener("dragover", () => form.classList.add("over"));
  form.addEventListener("dragleave", () => form.classList.remove("over"));
  form.addEventListener("drop", (event) => {
    form.classList.remove("over");
    if (isOtherFileField(event.target)) return;
    const { files, items } = event.dataTransfer;
    if ([...items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
      say("That is a folder. Drop the files in it, or a zip archive of it.", true);
    } else if (files.length > 1 && !input.multiple) {
      say("Drop one file here. Several files go under “Many returns”.", true);
    } else if (files.length) {
      input.files = files;
      form.requestSubmit();
    }
  });
  addEventListener("pageshow", () => say("", false));
}

function isOtherFileField(element) {
  return element.matches?.("details input[type=file]");
}

// The server answers 202 with the waiting page for as long as it is at work, and takes a moment to.
async function watch(progress) {
  try {
    for (let answer; (answer = await fetch(location.href)).status === 202; ) {
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      const now = page.getElementById("progress");
      if (now.innerHTML !== progress.innerHTML) progress.replaceChildren(...now.childNodes);
    }
    location.reload();
  } catch {
    progress.textContent = "The program has stopped. Start it again with qis serve.";
  }
}

// A file that misses its place would otherwise be opened by the browser.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.dataTransfer.types.includes("Files") && !isOtherFileField(event.target)) event.preventDefault();
  });
}
document.querySelectorAll("form.upload").forEach(prepare);
document.querySelectorAll("#progress").forEach(watch);
