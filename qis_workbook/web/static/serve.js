// What every page has: dropping files, progress without reloading, and keeping one's place.
"use strict";

const CONTROLS = "main :is(button, input, select, textarea)";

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
      say("Drop one file here.", true);
    } else if (files.length) {
      input.files = files;
      form.requestSubmit();
    }
  });
  addEventListener("pageshow", () => {
    say("", false);
    // After Back, a browser fills the form in again, a moment later. No option may then be hidden.
    setTimeout(() => {
      for (const options of form.querySelectorAll("details")) {
        options.open ||= [...options.querySelectorAll("input, select")].some(isSet);
      }
    });
  });
}

function isSet(field) {
  return field.type === "checkbox" ? field.checked : field.value !== "";
}

function isOtherFileField(element) {
  return element.matches?.("input[type=file]:not(.zone input)");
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
    progress.textContent = "The program has stopped. Start it again, and drop your files in again.";
  }
}

// This browser's secret, by which the start page lists its workspaces. Unlike a cookie, storage is kept
// apart for each port. A new run of the program gets a new secret.
function secret() {
  const { run } = document.documentElement.dataset;
  if (!localStorage.getItem("browser")?.startsWith(run)) localStorage.setItem("browser", run + crypto.randomUUID());
  return localStorage.getItem("browser");
}

async function list(place) {
  const body = new URLSearchParams({ browser: secret() });
  place.innerHTML = await (await fetch(place.dataset.address, { method: "POST", body })).text();
}

// A form's answer is a new page. It opens where the user was, or at what was refused.
function notePlace(event) {
  const focused = document.activeElement.matches("body") ? event.submitter : document.activeElement;
  const controls = [...document.querySelectorAll(CONTROLS)];
  const place = { path: location.pathname, top: scrollY, id: focused?.id, position: controls.indexOf(focused) };
  if (!event.defaultPrevented) sessionStorage.setItem("place", JSON.stringify(place));
}

function resumePlace() {
  const place = JSON.parse(sessionStorage.getItem("place"));
  sessionStorage.removeItem("place");
  const refused = document.querySelector("[aria-invalid=true]") ?? document.getElementById("notice");
  if (place?.path === location.pathname && !location.hash) {
    const focused = document.getElementById(place.id) ?? document.querySelectorAll(CONTROLS)[place.position];
    focused?.closest("details")?.setAttribute("open", "");
    scrollTo(0, place.top);
    focused?.focus({ preventScroll: true });
  }
  if (place) refused?.focus();
}

// A closing has a form under each question. Any of their buttons sends what was typed in all of them,
// and the browser asks before it leaves a field that has not been sent.
const typedFields = () => [...document.querySelectorAll(":is(.entry-field, .questions) [data-typed]")];
const goesWith = (form, sent) => form === sent || (form.action === sent?.action && "version" in sent);
let lastSent = null;

function noteTyping({ target }) {
  for (const twin of document.getElementsByName(target.name)) twin.toggleAttribute("data-typed", twin === target);
  lastSent = null;
}

function sendOtherForms({ target, formData }) {
  lastSent = target;
  for (const { form, name, files } of typedFields()) {
    if (form === target || !goesWith(form, target)) continue;
    const values = files ?? [...form.elements].filter((each) => each.name === name).map((each) => each.value);
    formData.delete(name);
    for (const value of values) formData.append(name, value);
  }
}

// A report's filters outlast a reload.
function keepFilters(form, number) {
  const name = `filters ${number} ${location.pathname}`;
  const menus = [...form.querySelectorAll("select")];
  const chosen = JSON.parse(sessionStorage.getItem(name)) ?? [];
  menus.forEach((menu, n) => {
    menu.selectedIndex = Math.max(0, [...menu.options].findIndex((option) => option.text === chosen[n]));
  });
  form.addEventListener("change", () => {
    sessionStorage.setItem(name, JSON.stringify(menus.map((menu) => menu.selectedOptions[0].text)));
  });
  form.addEventListener("reset", () => sessionStorage.removeItem(name));
}

// A file that misses its place would otherwise be opened by the browser.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event.dataTransfer.types.includes("Files") && !isOtherFileField(event.target)) event.preventDefault();
  });
}
document.querySelectorAll("form.upload").forEach(prepare);
document.querySelectorAll("#progress").forEach(watch);
document.querySelectorAll("form.filters").forEach(keepFilters);
addEventListener("pageshow", () => document.querySelectorAll("#workspaces").forEach(list));
// Back may bring a page as it was, with figures that have since been changed or forgotten.
addEventListener("pageshow", ({ persisted }) => persisted && document.querySelector("nav") && location.reload());
addEventListener("submit", notePlace);
addEventListener("input", noteTyping);
addEventListener("formdata", sendOtherForms, true);
addEventListener("beforeunload", (event) => {
  if (!typedFields().every(({ form }) => goesWith(form, lastSent))) event.preventDefault();
});
addEventListener("formdata", ({ target, formData }) => target.method === "post" && formData.set("browser", secret()), true);
if (!document.getElementById("progress")) resumePlace();
