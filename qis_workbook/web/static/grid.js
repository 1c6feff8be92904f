// The keys, the mouse and the clipboard of a spreadsheet. The server reads, calculates and words everything.
// Without this script each cell is a link, and is changed in the form above the sheet.
import { Outbox } from "./outbox.js";

const $ = (id) => document.getElementById(id);
const [app, sheet, editor, picker, bar] = ["typing", "sheet", "editor", "picker", "value"].map($);
const PAGE_ROWS = 15;
const LINGER_MS = 120;

const cells = new Map([...sheet.querySelectorAll("td[data-key]")].map((td) => [td.dataset.key, td]));
const order = [...cells.values()];
const rows = [...sheet.querySelectorAll("tbody tr")];
const timers = {};
const outbox = new Outbox(app, { view, show });

const firstState = JSON.parse($("state").textContent);
const { looks } = firstState; // each look, by key: what is shown, the exact value, and the classes
let active = cells.get(app.dataset.cell) ?? order.find(isOpen) ?? order[0];
let corner = active; // the far end of the selection
let mode = "ready"; // or "enter", where an arrow ends the entry, or "edit", where it moves the caret
let firstOfRun = null; // where a run of Tabs began, below which Enter goes on

// What is shown

function view() {
  return { sheet: app.dataset.sheet, cell: active?.dataset.key ?? "", q: $("query").value };
}

function show(state) {
  if (String(Object.keys(state.looks)) !== String(Object.keys(looks))) return location.reload(); // another study
  const waiting = outbox.waiting();
  for (const [key, look] of Object.entries(state.looks)) {
    if (!(key in waiting) && String(look) !== String(looks[key])) draw(key, look);
  }
  replaceParts(state.html);
  showSum();
  document.querySelector("h1").textContent = state.title;
  $("unsaved").hidden = !state.isUnsaved;
  if (state.undone) {
    say(state.undone.remark);
    if (mode === "ready") select(cells.get(state.undone.key));
  }
  if (active && mode === "ready") rest();
}

function draw(key, look) {
  const td = cells.get(key);
  looks[key] = look;
  td.firstChild.textContent = look[0];
  td.className = look[2];
}

// Each element of the answer takes the place of the one with its id.
function replaceParts(html) {
  const answer = new DOMParser().parseFromString(html, "text/html");
  for (const part of answer.querySelectorAll("[data-live]")) {
    const old = $(part.id);
    if (!old || (old.drawnFrom ?? old.outerHTML) === part.outerHTML) continue;
    const hadFocus = old.contains(document.activeElement);
    const [left, top, focusId] = [old.scrollLeft, old.scrollTop, document.activeElement.id];
    part.drawnFrom = part.outerHTML;
    part.querySelectorAll("details[id]").forEach((details) => (details.open = $(details.id)?.open ?? details.open));
    old.replaceWith(part);
    part.scrollTo(left, top);
    if (hadFocus) {
      const again = $(focusId);
      (again && !again.disabled ? again : editor).focus({ preventScroll: true });
    }
  }
}

// Fetches the parts that follow the cell, or the query. The address keeps both, for a reload and for Back.
async function follow(name) {
  clearTimeout(timers[name]);
  const asked = view();
  history.replaceState(null, "", `?${new URLSearchParams(asked)}`);
  if (outbox.isBusy()) return followSoon(name);
  const html = await outbox.ask(`${name === "cell" ? app.dataset.about : app.dataset.find}${location.search}`);
  if (html && view()[name] === asked[name]) replaceParts(html);
}

function followSoon(name) {
  clearTimeout(timers[name]);
  timers[name] = setTimeout(() => follow(name), LINGER_MS);
}

function showSum() {
  const texts = active ? selection().flat().map((td) => looks[td.dataset.key]?.[1]).filter(Boolean) : [];
  const sum = texts.reduce((sum, text) => sum + Number(text.replace(",", ".")), 0);
  const isUnread = sheet.querySelector("[aria-selected]:is(.waiting, .error)"); // such a text may have two readings
  $("sum").textContent = texts.length > 1 && !isNaN(sum) && !isUnread ? `Sum: ${sum.toLocaleString("en")}` : "";
}

function say(message) {
  $("remark").textContent = message;
}

// The selection

function isOpen(td) {
  return td.classList.contains("open");
}

function choicesOf(td) {
  return JSON.parse(td.dataset.choices ?? "[]");
}

function select(td, { extend = false } = {}) {
  if (!td || (extend && td.closest("table") !== active.closest("table"))) return;
  commit();
  for (const each of sheet.querySelectorAll("[aria-selected]")) each.removeAttribute("aria-selected");
  corner = td;
  if (!extend) activate(td);
  for (const each of selection().flat()) each.setAttribute("aria-selected", "true");
  editor.focus({ preventScroll: true });
  showSum();
  reveal();
}

function jumpTo(td) {
  select(td);
  td.scrollIntoView({ block: "center", inline: "nearest" });
}

function reveal() {
  sheet.style.scrollPaddingTop = `${corner.closest("table").tHead.offsetHeight}px`;
  corner.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function activate(td) {
  delete active.dataset.active;
  active = td;
  active.dataset.active = "";
  firstOfRun = null;
  const choices = choicesOf(td);
  picker.replaceChildren(...["", ...choices].map((choice) => new Option(choice || "(blank)", choice)));
  picker.hidden = !choices.length;
  td.append(editor, picker);
  const heading = td.closest("table").tHead.rows[1]?.cells[td.cellIndex].textContent;
  editor.setAttribute("aria-label", [td.parentNode.cells[1].textContent, heading].filter(Boolean).join(", "));
  editor.readOnly = !isOpen(td);
  $("address").textContent = td.dataset.address;
  bar.readOnly = !isOpen(td);
  rest();
  followSoon("cell");
}

// The editor lies unseen on the active cell with its value selected, so that any typing replaces it.
function rest() {
  setMode("ready");
  editor.value = picker.value = bar.value = looks[active.dataset.key][1];
  if (document.activeElement === editor) editor.select();
  editor.setAttribute("aria-invalid", active.classList.contains("error"));
}

function setMode(next) {
  mode = editor.dataset.mode = next;
}

function selection() {
  const span = (one, other) => [Math.min(one, other), Math.max(one, other) + 1];
  const [top, bottom] = [active, corner].map((td) => td.parentNode.sectionRowIndex);
  return [...active.closest("tbody").rows]
    .slice(...span(top, bottom))
    .map((row) => [...row.cells].slice(...span(active.cellIndex, corner.cellIndex)));
}

// The cells that lie in one direction, the nearest first. A narrower table is entered at its last column.
function towards(td, key) {
  const row = td.parentNode;
  const keyed = (line) => [...line.cells].filter((each) => each.dataset.key);
  if (key === "ArrowRight") return keyed(row).filter((each) => each.cellIndex > td.cellIndex);
  if (key === "ArrowLeft") return keyed(row).filter((each) => each.cellIndex < td.cellIndex).reverse();
  const at = rows.indexOf(row);
  const lines = key === "ArrowDown" ? rows.slice(at + 1) : rows.slice(0, at).reverse();
  return lines.flatMap((line) => {
    const same = line.cells[td.cellIndex];
    return same?.dataset.key ? [same] : line.parentNode === row.parentNode ? [] : keyed(line).slice(-1);
  });
}

function nextOpen(isBackwards) {
  const at = order.indexOf(active);
  return isBackwards ? order.slice(0, at).findLast(isOpen) : order.slice(at + 1).find(isOpen);
}

// Changes

function enter(pairs) {
  const texts = {};
  for (const [td, text] of pairs) {
    const [, exact, classes] = looks[td.dataset.key];
    if (text === exact && !td.classList.contains("error")) continue;
    texts[td.dataset.key] = text;
    draw(td.dataset.key, [text, text, `${classes} waiting`]);
  }
  say("");
  if (Object.keys(texts).length) outbox.send({ enter: texts });
  rest();
}

function commit() {
  if (mode !== "ready") enter([[active, editor.value]]);
}

function clear() {
  enter(selection().flat().filter(isOpen).map((td) => [td, ""]));
}

function startEditing() {
  if (!isOpen(active)) return;
  setMode("edit");
  editor.setSelectionRange(editor.value.length, editor.value.length);
}

// As Excel does, a choice is completed once its first letters fit no other.
function complete() {
  const start = editor.value.toLowerCase();
  const fits = choicesOf(active).filter((choice) => choice.toLowerCase().startsWith(start));
  if (fits.length === 1 && !/^\d/.test(start)) {
    editor.value = fits[0];
    editor.setSelectionRange(start.length, fits[0].length);
  }
}

// The clipboard

// Excel parts cells by tabs and rows by line ends, and quotes a cell that holds either.
function blockOf(text) {
  const block = [[]];
  const fields = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/g;
  for (const [, inQuotes, plain, end] of text.replace(/\r?\n$/, "").matchAll(fields)) {
    block.at(-1).push((inQuotes?.replaceAll('""', '"') ?? plain).trim());
    if (!end) break;
    if (end !== "\t") block.push([]);
  }
  return block;
}

function paste(text) {
  const area = selection();
  let block = blockOf(text);
  if (block.flat().length === 1) block = area.map((line) => line.map(() => block[0][0]));
  const first = area[0][0];
  const lines = [...first.closest("tbody").rows].slice(first.parentNode.sectionRowIndex);
  const pairs = block.flatMap((line, down) => line.map((each, across) => [lines[down]?.cells[first.cellIndex + across], each]));
  if (pairs.some(([td, each]) => each && td?.tagName !== "TD")) {
    const width = block.reduce((most, line) => Math.max(most, line.length), 0);
    return say(`Nothing was pasted: ${block.length} × ${width} cells do not fit in this table from here.`);
  }
  const placed = pairs.filter(([td]) => td && isOpen(td));
  const left = pairs.filter(([td, each]) => each && !isOpen(td)).length;
  enter(placed);
  select(placed.at(-1)?.[0], { extend: true });
  if (left) say(`Left out: ${left} of the values, which fell on cells that take no input.`);
}

function copied() {
  const quoted = (text) => (/["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return selection().map((line) => line.map((td) => quoted(looks[td.dataset.key]?.[1] ?? "")).join("\t")).join("\r\n");
}

// The keys

function tab(isBackwards) {
  const [first, next] = [firstOfRun ?? active, nextOpen(isBackwards)];
  const isSameRow = next?.parentNode === active.parentNode;
  commit();
  if (!next) return false; // on to whatever lies beyond the sheet
  select(next);
  firstOfRun = isSameRow ? first : null;
  return true;
}

// Down the column to the next cell that takes input, and from its end to the start of the next table.
function goOn(isBackwards) {
  const from = firstOfRun ?? active;
  const isInTable = (td) => td.closest("table") === from.closest("table");
  const inColumn = towards(from, isBackwards ? "ArrowUp" : "ArrowDown").filter(isInTable).find(isOpen);
  const at = order.indexOf(from);
  const beyond = isBackwards ? order.slice(0, at).reverse() : order.slice(at);
  select(inColumn ?? beyond.find((td) => isOpen(td) && !isInTable(td)) ?? active);
}

// Whether the key was the grid's.
function press({ key, shiftKey: shift, altKey: alt, ctrlKey, metaKey }) {
  const [ctrl, from] = [(ctrlKey || metaKey) && !alt, shift ? corner : active];
  const go = (td) => select(td ?? from, { extend: shift });
  if (key === "Tab") return tab(shift);
  if (key === "Enter") goOn(shift);
  else if (key === "Escape") rest();
  else if (ctrl && key === "f") $("query").focus(), $("query").select();
  else if (ctrl && key === "s") commit(), $("download").click();
  else if (key === "F2") startEditing();
  else if (alt && key === "ArrowDown" && !picker.hidden) picker.focus(), picker.showPicker();
  else if (alt && key.startsWith("Page")) $(key === "PageDown" ? "next-sheet" : "previous-sheet")?.click();
  else if (mode === "edit" || alt) return false;
  else if (key.startsWith("Arrow")) {
    const line = towards(from, key);
    const edge = line.findLast((td) => td.closest("table") === from.closest("table"));
    go((ctrl && edge) || line[0]);
  } else if (mode !== "ready") return false;
  else if (key.startsWith("Page")) go(towards(from, key.replace("Page", "Arrow")).slice(0, PAGE_ROWS).at(-1));
  else if (key === "Home") go(ctrl ? order[0] : towards(from, "ArrowLeft").at(-1));
  else if (key === "End") go(ctrl ? order.at(-1) : towards(from, "ArrowRight").at(-1));
  else if (key === "Delete" || key === "Backspace") clear();
  else if (ctrl && /^[zy]$/i.test(key)) outbox.send({ do: shift || /y/i.test(key) ? "redo" : "undo" });
  else if (key.length === 1 && !ctrl && !isOpen(active)) say("This cell is calculated. Change the cells behind it.");
  else return false;
  return true;
}

function nextPane() {
  const stops = ["#editor", "#alarm:not([hidden]) button", "#banner button", "#about :is(a, button)", "#review summary", "#sheets [aria-current]"]
    .map((stop) => document.querySelector(stop))
    .filter(Boolean);
  const at = stops.findIndex((stop) => stop.closest("#sheet, #alarm, [data-live]").contains(document.activeElement));
  stops[(at + 1) % stops.length].focus();
}

function prepareSheet() {
  for (const td of order) td.firstChild.removeAttribute("href");
  editor.hidden = false;
  editor.addEventListener("keydown", (event) => !event.isComposing && press(event) && event.preventDefault());
  editor.addEventListener("focus", () => mode === "ready" && editor.select());
  // An entry is not ended by a look at another window.
  for (const field of [editor, bar]) field.addEventListener("blur", () => document.hasFocus() && commit());
  editor.addEventListener("input", (event) => {
    if (mode === "ready") setMode("enter");
    if (event.inputType === "insertText" && editor.selectionStart === editor.value.length) complete();
    bar.value = editor.value;
  });
  for (const name of ["copy", "cut", "paste"]) {
    document.addEventListener(name, (event) => {
      if (document.activeElement !== editor || mode !== "ready") return;
      event.preventDefault();
      if (name === "paste") return paste(event.clipboardData.getData("text/plain"));
      event.clipboardData.setData("text/plain", copied());
      if (name === "cut") clear();
    });
  }
  picker.addEventListener("change", () => (enter([[active, picker.value]]), select(active)));
  sheet.addEventListener("mousedown", (event) => {
    const td = event.target.closest("td[data-key]");
    if (!td || event.target.closest("select") || (td === active && mode !== "ready")) return;
    event.preventDefault();
    if (event.button && td.hasAttribute("aria-selected")) return;
    select(td, { extend: event.shiftKey });
    if (event.detail === 2) startEditing();
  });
  sheet.addEventListener("mouseover", (event) => {
    const td = event.target.closest("td[data-key]");
    if (td && event.buttons === 1 && mode === "ready" && td !== corner) select(td, { extend: true });
  });
  bar.addEventListener("input", () => {
    setMode("edit");
    editor.value = bar.value;
  });
  app.addEventListener("keydown", (event) => {
    if (event.key === "F6") nextPane();
    else if (event.key === "Escape" && event.target !== editor) rest(), select(active);
    else return;
    event.preventDefault();
  });
  new ResizeObserver(() => document.activeElement === editor && reveal()).observe(sheet);
  jumpTo(active);
}

// Forms and links go through the outbox, so that they come after what was typed before them.
app.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (event.target.id === "find") {
    await outbox.drained();
    await follow("q");
    return $("found").querySelector("a")?.focus();
  }
  if (event.target.id !== "bar") outbox.send(Object.fromEntries(new FormData(event.target, event.submitter)));
  select(active);
});
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]:not([download])");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.id === "download" && active) select(active); // or the next Enter would download again
  if (cells.has(link.dataset.key)) {
    event.preventDefault();
    jumpTo(cells.get(link.dataset.key));
  } else if (outbox.isBusy()) {
    event.preventDefault();
    if (await outbox.drained()) location.assign(link.href);
  }
});
$("query").addEventListener("input", () => followSoon("q"));
$("find").addEventListener("keydown", (event) => {
  const stops = [$("query"), ...$("found").querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  stops[stops.indexOf(event.target) + step]?.focus();
});
addEventListener("beforeunload", (event) => (mode !== "ready" || outbox.holdsWork()) && event.preventDefault());

app.classList.add("scripted");
outbox.start(firstState);
$("sheets").querySelector("[aria-current]").scrollIntoView({ block: "nearest", inline: "center" });
if (active) prepareSheet();
