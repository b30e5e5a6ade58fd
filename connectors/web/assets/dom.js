// Elements and number formats. Text enters the page only as text nodes, so no name can become markup.

const byId = (id) => document.getElementById(id);

// present flattens a list of children, and leaves out those that a condition has turned off.
const present = (children) => children.flat(Infinity).filter(Boolean);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// userText keeps a name's writing direction from reaching the text around it.
const userText = (text) => html("bdi", {}, text);

function show(id, visible) {
  byId(id).hidden = !visible;
  return Boolean(visible);
}

// refill replaces an element's children, and keeps its scroll position. The focus goes back to the control
// with the same data-place, so that a new result does not interrupt someone who uses the keyboard.
function refill(frame, ...children) {
  const hadFocus = frame.contains(document.activeElement);
  const place = document.activeElement?.dataset?.place;
  const { scrollTop, scrollLeft } = frame;
  frame.replaceChildren(...present(children));
  if (scrollTop || scrollLeft) frame.scrollTo(scrollLeft, scrollTop);

  const tabStop = frame.querySelector('[data-item][aria-pressed="true"]') ?? frame.querySelector("[data-item]");
  if (tabStop) tabStop.tabIndex = 0;
  const again = hadFocus && ([...frame.querySelectorAll("[data-place]")].find((control) => control.dataset.place === place) ?? tabStop);
  if (again) again.focus({ preventScroll: true });
}

// itemAttributes make a button one of a list that has a single tab stop. moveAmongItems gives that list its keys.
const itemAttributes = (key, chosen) => ({ type: "button", tabindex: -1, "data-item": "", "aria-pressed": chosen, "data-place": `row ${key}` });

function moveAmongItems(event) {
  const items = [...event.currentTarget.querySelectorAll("[data-item]")];
  const at = items.indexOf(event.target);
  const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: items.length - 1 }[event.key];
  if (at < 0 || to === undefined) return;
  event.preventDefault();
  items[to]?.focus();
}

// say sets an element's text to the sentences that are not false. Equal text is left alone, for screen readers.
function say(id, ...sentences) {
  const text = sentences.filter(Boolean).join(" ");
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const wholeFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const preciseFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const roughFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compactFormat = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 6 });

const count = (n) => wholeFormat.format(n);
const counted = (n, noun, plural = `${noun}s`) => `${count(n)} ${n === 1 ? noun : plural}`;
const isExtreme = (x) => x !== 0 && (Math.abs(x) < 1e-4 || Math.abs(x) >= 1e15);
const upTo = (n) => Array.from({ length: n }, (_, i) => i);
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

function number(x) {
  if (x === null) return "";
  if (isExtreme(x)) return x.toExponential(3);
  return Math.abs(x) >= 1e5 ? count(x) : preciseFormat.format(x);
}

// rough is for an estimate, whose later digits would mean nothing.
const rough = (x) => (isExtreme(x) ? x.toExponential(2) : Math.abs(x) >= 1000 ? count(x) : roughFormat.format(x));

// tenths is for a mean of counts.
const tenths = (x) => (x >= 100 ? count(x) : x.toFixed(1));

// alike returns a format that gives each of the numbers as many decimals as the longest has, so that they line up.
function alike(numbers) {
  if (numbers.some(isExtreme)) return number;
  const digits = Math.max(0, ...numbers.map((x) => number(x).split(".")[1]?.length ?? 0));
  return new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }).format;
}

// percent says 0% only for none, and 100% only for all.
function percent(part, whole = 1) {
  if (part === 0 || part === whole) return part === 0 ? "0%" : "100%";
  const rounded = Math.round((100 * part) / whole);
  return rounded === 0 ? "<1%" : rounded === 100 ? ">99%" : `${rounded}%`;
}

const textOrder = new Intl.Collator("en", { numeric: true });
const compare = (a, b) => (typeof a === "string" ? textOrder.compare(a, b) : a - b);
const matches = (name, filterId) => name.toLowerCase().includes(byId(filterId).value.toLowerCase());

// leastBy returns the first of the items with the lowest cost.
const leastBy = (items, cost) => items.reduce((least, item) => (cost(item) < cost(least) ? item : least), items[0]);

