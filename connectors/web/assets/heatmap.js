// The matrix as a picture, with a band of rows for each family or for each cluster.
// A family's 1s have its colour. A cluster's cells are coloured where they agree with its pattern.

const GUTTER = 58; // left of the cells, for the names of the bands
const RULER = 10; // above the cells, for the marks of the chosen group's variables
const GAP = 8; // between the groups and the rows that are in none
const NAMED_WIDTH = 11; // columns at least this wide get their names below them
const FONT = "11px system-ui, sans-serif";

const groupName = (group) => group.name ?? String(group.index);

class HeatMap {
  #canvas = byId("matrix");
  #picture = document.createElement("canvas"); // one pixel for each cell
  #view;
  #groups;
  #byFamily;
  #chosen;
  #rows; // as arrangeRows gives them
  #columns; // as describeColumns gives them, in the order drawn
  #grouped; // the number of rows that are in a group
  #cell; // the width and height of a cell on the screen
  #cursor;

  // choose is told the group of a row that was clicked.
  constructor(choose) {
    const chooseBand = () => this.#cursor && choose(this.#groups[this.#rows[this.#cursor.row].band]);
    this.#canvas.addEventListener("pointermove", (event) => this.#point(this.#cellAt(event)));
    this.#canvas.addEventListener("pointerleave", () => this.#point());
    this.#canvas.addEventListener("blur", () => this.#point());
    this.#canvas.addEventListener("click", (event) => {
      this.#point(this.#cellAt(event));
      chooseBand();
    });
    this.#canvas.addEventListener("keydown", (event) => {
      const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
      if (step) this.#step(...step.map((n) => (event.shiftKey ? 20 * n : n)));
      else if (event.key === "Enter" || event.key === " ") chooseBand();
      else return;
      event.preventDefault();
    });
    byId("zoom").addEventListener("change", () => this.#draw());
  }

  // The groups are the view's families, in any order, or its sets. The chosen one is among them, or undefined.
  update(view, groups, byFamily, chosen) {
    [this.#view, this.#groups, this.#byFamily, this.#chosen] = [view, groups, byFamily, chosen];
    this.#rows = arrangeRows(view, groups);
    this.#grouped = this.#rows.findLastIndex(({ band }) => band < groups.length) + 1;
    const columns = describeColumns(view, groups, this.#rows);
    this.#columns = byId("input-order").checked ? columns : inBlocks(columns);
    show("family-legend", byFamily);
    show("shared-legend", groups.length > 1);
    show("cluster-legend", !byFamily);
    this.#paintCells();
    this.#point(this.#cursor);
  }

  // familyPainter and clusterPainter return, for a row, the function from a column and its bit to a colour.
  #familyPainter({ band }) {
    const family = this.#groups[band];
    const tone = (colour) => (this.#chosen && family !== this.#chosen ? faded(colour) : colour);
    const [zero, own] = [themeColour("free-0"), tone(family ? familyColour(family.name) : themeColour("free-1"))];
    const shared = family && this.#groups.length > 1 ? tone(themeColour("shared")) : own;
    return ({ block, value }, bit) => (!bit ? zero : block <= BLOCK.all && value === "1" ? shared : own);
  }

  #clusterPainter({ row, band }) {
    const [held, free] = ["held", "free"].map((kind) => [0, 1].map((bit) => themeColour(`${kind}-${bit}`)));
    const dimmed = [free[0], mix(free[0], free[1], 1 / 3)];
    if (this.#chosen?.roles[row] === "-") return (_, bit) => dimmed[bit];
    const { pattern } = this.#chosen ?? this.#groups[band] ?? this.#view.matrix.backbone;
    return ({ column }, bit) => (pattern[column] === "01"[bit] ? held : free)[bit];
  }

  #paintCells() {
    const image = new ImageData(this.#columns.length, this.#rows.length);
    const { data } = image;
    let at = 0;
    for (const row of this.#rows) {
      const paint = this.#byFamily ? this.#familyPainter(row) : this.#clusterPainter(row);
      for (const column of this.#columns) {
        const colour = paint(column, this.#view.matrix.bit(row.row, column.column) ^ row.flip);
        data[at++] = colour[0];
        data[at++] = colour[1];
        data[at++] = colour[2];
        data[at++] = 255;
      }
    }
    [this.#picture.width, this.#picture.height] = [image.width, image.height];
    this.#picture.getContext("2d").putImageData(image, 0, 0);
  }

  get #gap() { return this.#grouped > 0 && this.#grouped < this.#rows.length ? GAP : 0; }

  #top(row) { return row * this.#cell.height + (row >= this.#grouped ? this.#gap : 0); }

  #draw() {
    const [rows, columns] = [this.#rows.length, this.#columns.length];
    const fitted = {
      width: Math.min((byId("matrix-frame").offsetWidth - GUTTER - 1) / columns, 48),
      height: Math.min(((rows > 240 ? 480 : 380) - this.#gap) / rows, 28),
    };
    const zoomed = show("zoom-label", fitted.width < NAMED_WIDTH || fitted.height < 4) && byId("zoom").checked;
    const zoomedWidth = clamp(Math.floor(6000 / columns), 3, NAMED_WIDTH + 1);
    this.#cell = zoomed ? { width: Math.max(fitted.width, zoomedWidth), height: Math.max(fitted.height, 5) } : fitted;

    const [width, height] = [columns * this.#cell.width, rows * this.#cell.height + this.#gap];
    const named = this.#cell.width >= NAMED_WIDTH;
    const longestName = Math.max(...this.#view.matrix.names.map((name) => name.length));
    const namesHeight = named ? Math.min(12 + 6.5 * longestName, 96) : 4;
    const pen = this.#resize(GUTTER + width, RULER + height + namesHeight, zoomed ? 1 : devicePixelRatio);
    pen.translate(GUTTER, RULER);
    pen.imageSmoothingEnabled = false;
    const picture = this.#narrowed(Math.ceil(width * devicePixelRatio));
    for (const [first, length] of [[0, this.#grouped], [this.#grouped, rows - this.#grouped]]) {
      if (length > 0) pen.drawImage(picture, 0, first, picture.width, length, 0, this.#top(first), width, length * this.#cell.height);
    }
    this.#drawBands(pen, width);
    if (this.#chosen) this.#drawMarks(pen);
    if (named) this.#drawNames(pen, height + 6);
    if (this.#cursor) this.#drawCursor(pen, width, height);
  }

  // narrowed blends columns that share a pixel. It goes by halves, because a browser that shrinks by more blurs the rows too.
  #narrowed(width, picture = this.#picture) {
    if (width >= picture.width) return picture;
    const narrow = Object.assign(document.createElement("canvas"), { width: Math.max(width, Math.ceil(picture.width / 2)), height: picture.height });
    narrow.getContext("2d").drawImage(picture, 0, 0, narrow.width, narrow.height);
    return this.#narrowed(width, narrow);
  }

  #resize(width, height, density) {
    Object.assign(this.#canvas, { width: Math.ceil(width * density), height: Math.ceil(height * density) });
    Object.assign(this.#canvas.style, { width: `${Math.ceil(width)}px`, height: `${Math.ceil(height)}px` });
    const pen = this.#canvas.getContext("2d");
    pen.scale(density, density);
    return Object.assign(pen, { font: FONT, textAlign: "right", textBaseline: "middle" });
  }

  // Where bands are thinner than their names, as many are named as fit. The chosen band and the last always are.
  #drawBands(pen, width) {
    const bands = [];
    this.#rows.forEach(({ band }, row) => {
      if (band !== this.#rows[row - 1]?.band) bands.push({ group: this.#groups[band], top: this.#top(row), height: 0 });
      bands.at(-1).height += this.#cell.height;
    });
    const rest = this.#byFamily && this.#groups.length === this.#view.familyCount ? "outliers" : "rest";
    const urgent = ({ group }) => Number(!group || group === this.#chosen);
    const taken = [];
    for (const { group, top, height } of bands.toSorted((a, b) => urgent(b) - urgent(a))) {
      const middle = top + height / 2;
      if (taken.every((other) => Math.abs(other - middle) >= 12)) {
        taken.push(middle);
        pen.fillStyle = css(themeColour(group && group === this.#chosen ? "text" : "muted"));
        pen.fillText(group ? abridged(groupName(group), 8) : rest, -11, middle, GUTTER - 12);
      }
      pen.fillStyle = css(themeColour("panel"));
      if (top > 0 && height >= 5) pen.fillRect(0, Math.round(top) - 1, width, 1);
      if (this.#byFamily && group) {
        pen.fillStyle = css(familyColour(group.name));
        pen.fillRect(-7, top, 4, Math.max(height - 1, 1));
      }
    }
  }

  #drawMarks(pen) {
    const { width, height } = this.#cell;
    const { roles, pattern } = this.#chosen;
    pen.fillStyle = css(this.#byFamily ? familyColour(this.#chosen.name) : themeColour("mark"));
    for (const run of this.#columns.map(({ column }) => pattern[column]).join("").matchAll(/[01]+/g)) {
      pen.fillRect(run.index * width, -7, run[0].length * width, 4);
    }
    if (this.#byFamily) return;
    for (const run of this.#rows.map(({ row }) => roles[row]).join("").matchAll(/m+|n+/gi)) {
      pen.fillRect(-7, this.#top(run.index), isMember(run[0][0]) ? 4 : 1.5, run[0].length * height);
    }
  }

  #drawNames(pen, top) {
    pen.save();
    pen.rotate(-Math.PI / 2);
    this.#columns.forEach(({ column }, place) => {
      const held = this.#chosen?.pattern[column] === "1";
      Object.assign(pen, { fillStyle: css(themeColour(held ? "text" : "muted")), font: held ? `bold ${FONT}` : FONT });
      pen.fillText(abridged(this.#view.matrix.names[column], 14), -top, (place + 0.5) * this.#cell.width, 88);
    });
    pen.restore();
  }

  #drawCursor(pen, width, height) {
    const cell = this.#cell;
    const [x, y] = [this.#cursor.column * cell.width, this.#top(this.#cursor.row)];
    Object.assign(pen, { fillStyle: css(themeColour("text")), strokeStyle: css(themeColour("text")), globalAlpha: 0.2 });
    pen.fillRect(0, y, width, Math.max(cell.height, 1));
    pen.fillRect(x, 0, Math.max(cell.width, 1), height);
    pen.globalAlpha = 1;
    pen.strokeRect(x - 1, y - 1, cell.width + 2, cell.height + 2);
  }

  #cellAt({ offsetX, offsetY }) {
    const y = offsetY - RULER;
    const row = Math.floor((y >= this.#top(this.#grouped) ? y - this.#gap : y) / this.#cell.height);
    return { row, column: Math.floor((offsetX - GUTTER) / this.#cell.width) };
  }

  #step(down, right) {
    const { row, column } = this.#cursor ?? { row: -down, column: -right };
    this.#point({ row: row + down, column: column + right });
    const frame = byId("matrix-frame");
    frame.scrollTo(this.#cursor.column * this.#cell.width - frame.clientWidth / 2, this.#top(this.#cursor.row) - frame.clientHeight / 2);
  }

  // point moves the cursor to a cell, or else takes it away, and says what is under it.
  #point(cell) {
    this.#cursor = cell && { row: clamp(cell.row, 0, this.#rows.length - 1), column: clamp(cell.column, 0, this.#columns.length - 1) };
    this.#draw();
    if (!this.#cursor) return say("readout", "Rows are solutions and columns are variables. Point at a cell, or use the arrow keys, to read it.");
    const [{ row, flip }, { column }] = [this.#rows[this.#cursor.row], this.#columns[this.#cursor.column]];
    const { ids, names, objectives, weights, bit } = this.#view.matrix;
    const groups = this.#groups.filter(({ roles }) => roles[row] !== "-").map(groupName);
    const noun = this.#byFamily ? "family" : this.#view.front ? "point" : "cluster";
    refill(byId("readout"),
      userText(names[column]), ` = ${bit(row, column)} in row `, userText(ids[row]),
      flip && " (drawn as its complement)",
      objectives && ` · objective ${number(objectives[row])}`,
      weights && ` · weight ${number(weights[row])}`,
      groups.length > 0 && ` · ${noun} ${groups.join(", ")}`);
  }
}

