// Sends what is typed, in order, and keeps it until the server has it. Nothing is stored in the browser.

const HEARTBEAT_MS = 3000;
const HEADERS = { Accept: "application/json", "Content-Type": "application/json" };
const FORGOTTEN = "The program no longer holds this return.";
const SILENT = "The program does not answer. This page keeps what you type, and goes on trying.";
const FAULTY = "The program met a fault. This page keeps what you type, and goes on trying.";

export class Outbox {
  #queue = [];
  #isSending = false;
  #isCutOff = false;
  #sending = Promise.resolve();
  #rescued = ""; // the last copy that was saved from this page
  #state;

  constructor(app, grid) {
    this.app = app;
    this.grid = grid;
    this.alarm = document.getElementById("alarm");
  }

  start(state) {
    this.#state = state;
    this.alarm.querySelector("button").addEventListener("click", () => this.#rescue());
    setInterval(() => this.#check(), HEARTBEAT_MS);
    addEventListener("focus", () => this.#check());
  }

  send(action) {
    // An undo that cannot be seen to happen must not happen later.
    if (this.#isCutOff && !action.enter) return;
    this.#queue.push(action);
    this.#flush();
  }

  // The texts that the server has not yet taken, by key.
  waiting() {
    return Object.assign({}, ...this.#queue.map((action) => action.enter));
  }

  isBusy() {
    return this.#isSending && !this.#isCutOff;
  }

  holdsWork() {
    const isOnlyHere = this.#queue.length > 0 || (this.#isCutOff && this.#state.isUnsaved);
    return isOnlyHere && this.#copy() !== this.#rescued;
  }

  // Whether everything has arrived, once that is known.
  async drained() {
    await this.#sending;
    return !this.#isCutOff;
  }

  // The text of an answer, or nothing once the alarm is raised.
  async ask(address, options) {
    let message = SILENT;
    try {
      const answer = await fetch(address, { ...options, headers: HEADERS });
      if (answer.ok) return await answer.text();
      message = answer.status === 422 ? (await answer.json()).message : answer.status === 404 ? FORGOTTEN : FAULTY;
    } catch {}
    this.#setAlarm(message);
    return null;
  }

  #flush() {
    if (!this.#isSending) this.#sending = this.#post();
  }

  async #post() {
    this.#isSending = true;
    this.app.setAttribute("aria-busy", "true");
    const actions = [...this.#queue];
    const answer = await this.ask(this.app.dataset.enter, {
      method: "POST",
      body: JSON.stringify({ actions, ...this.grid.view() }),
    });
    this.#isSending = false;
    if (answer === null) {
      // The server may have acted all the same. To enter a text twice is harmless, but not to undo twice.
      this.#queue = this.#queue.filter((action) => action.enter);
      return;
    }
    this.#queue.splice(0, actions.length);
    this.#state = JSON.parse(answer);
    this.#setAlarm("");
    this.grid.show(this.#state);
    if (this.#queue.length) return this.#post();
    this.app.removeAttribute("aria-busy");
  }

  // Notices a server that has stopped or is back, and what was changed in another window.
  async #check() {
    if (this.#isSending || document.hidden) return;
    const version = this.#isCutOff ? "" : await this.ask(this.app.dataset.version);
    if (version !== null && version !== this.#state.version) this.#flush();
  }

  #setAlarm(message) {
    this.#isCutOff = Boolean(message);
    this.alarm.hidden = !message;
    document.body.classList.toggle("stale", this.#isCutOff);
    if (this.alarm.firstElementChild.textContent !== message) this.alarm.firstElementChild.textContent = message;
  }

  #copy() {
    const values = { ...this.#state.inputs };
    for (const [key, text] of Object.entries(this.waiting())) values[key] = text || null;
    return JSON.stringify(values, null, 1);
  }

  #rescue() {
    this.#rescued = this.#copy();
    const href = URL.createObjectURL(new Blob([this.#rescued], { type: "application/json" }));
    Object.assign(document.createElement("a"), { href, download: this.app.dataset.rescue }).click();
  }
}
