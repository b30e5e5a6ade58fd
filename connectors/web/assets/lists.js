// Lists of names, and sortable tables. A long one starts short, and has a button that shows all of it.

const SHORT_LIST = 40;
const SHORT_TABLE = 50;

// expanded has the keys of the lists that show all their entries. It outlasts their elements, which each result replaces.
const expanded = new Set();

function expandButton(key, total, redraw) {
  const click = () => {
    if (!expanded.delete(key)) expanded.add(key);
    redraw();
  };
  return html("button", { type: "button", class: "more", "aria-expanded": expanded.has(key), "data-place": `more ${key}`, click },
    expanded.has(key) ? "Show fewer" : `Show all ${count(total)}`);
}

// chips lists texts. The total is larger than their number where the page holds only a sample.
function chips(key, texts, { total = texts.length, look = "", short = SHORT_LIST } = {}) {
  const list = html("p", { class: `chips ${look}` });
  const draw = () => refill(list,
    (expanded.has(key) ? texts : texts.slice(0, short)).map(userText),
    texts.length > short && expandButton(key, texts.length, draw),
    total > texts.length && html("span", { class: "note" }, `${count(total - texts.length)} more are in the JSON result`));
  draw();
  return list;
}

const titledChips = (key, title, texts, total, look) =>
  total > 0 && [html("h3", {}, `${title} (${count(total)})`), chips(key, texts, { total, look })];

// patternChips lists the variables that a group of rows holds at 1, and those that it holds at 0.
function patternChips(key, title, { names }, { pattern, ones, consistent }) {
  const heldAt = (value) => names.filter((_, column) => pattern[column] === value);
  return [
    titledChips(`${key} 1`, `${title} 1`, heldAt("1"), ones, "ones"),
    titledChips(`${key} 0`, `${title} 0`, heldAt("0"), consistent - ones, "zeros"),
  ];
}

const memberChips = (key, { ids }, { roles, size }) => titledChips(`${key} members`, "Members", ids.filter((_, row) => isMember(roles[row])), size);

// bar draws a share before a text. It takes a family's colour, or else that of its look.
function bar(share, text, { look = "", family } = {}) {
  const length = html("span");
  length.style.width = `${100 * share}%`;
  if (family) length.style.background = css(familyColour(family));
  return [html("span", { class: `bar ${look}`, "aria-hidden": true }, length), html("span", { class: "amount" }, text)];
}

const nameColumn = (title) => ({ title, class: "name", value: (row) => row.name, cell: (row) => userText(row.name) });

function objectiveColumn(title, rows, field) {
  const format = alike(rows.map((row) => row[field]));
  return { title, value: (row) => row[field], cell: (row) => format(row[field]) };
}

// A Table keeps its order, focus and scroll position when its rows are replaced.
class Table {
  #id;
  #options;
  #columns = [];
  #rows = [];
  #chosen;
  #sort;

  // With a key and choose, rows can be chosen: by a click, or by one tab stop and the arrow keys.
  constructor(id, options = {}) {
    [this.#id, this.#options] = [id, options];
    byId(id).addEventListener("keydown", moveAmongItems);
  }

  // A column has a title and a value to sort by, and may have a cell function, a hint and a class.
  update(columns, rows, chosen) {
    [this.#columns, this.#rows, this.#chosen] = [columns.filter(Boolean), rows, chosen];
    if (show(this.#id, rows.length > 0)) this.#draw();
  }

  #draw() {
    const rows = this.#sorted().slice(0, expanded.has(this.#id) ? Infinity : SHORT_TABLE);
    refill(byId(this.#id),
      html("table", {},
        html("thead", {}, html("tr", {}, this.#columns.map((column, place) => this.#heading(column, place)))),
        html("tbody", {}, rows.map((row) => this.#row(row)))),
      this.#rows.length > SHORT_TABLE && expandButton(this.#id, this.#rows.length, () => this.#draw()));
  }

  #sorted() {
    const column = this.#columns.find(({ title }) => title === this.#sort?.title);
    if (!column) return this.#rows;
    return this.#rows.toSorted((a, b) => this.#sort.sign * compare(column.value(a), column.value(b)));
  }

  #heading(column, place) {
    const sign = this.#sort?.title === column.title ? this.#sort.sign : 0;
    const click = () => {
      this.#sort = { title: column.title, sign: -sign || (place === 0 ? 1 : -1) };
      this.#draw();
    };
    return html("th", { scope: "col", class: column.class, "aria-sort": { 1: "ascending", "-1": "descending" }[sign] },
      html("button", { type: "button", title: column.hint, "data-place": `column ${column.title}`, click }, column.title));
  }

  #row(row) {
    const contents = this.#columns.map((column) => (column.cell ? column.cell(row) : number(column.value(row))));
    const attributes = {};
    if (this.#options.choose) {
      const key = this.#options.key(row);
      const chosen = key === this.#chosen;
      contents[0] = html("button", itemAttributes(key, chosen), contents[0]);
      attributes.class = chosen ? "choosable chosen" : "choosable";
      attributes.click = () => this.#options.choose(key);
    }
    return html("tr", attributes, contents.map((content, i) => html("td", { class: this.#columns[i].class }, content)));
  }
}

