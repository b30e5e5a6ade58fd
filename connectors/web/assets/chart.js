// Axes and marks for the SVG charts.

function tickLabel(x) {
  return Math.abs(x) >= 1e4 && !isExtreme(x) ? compactFormat.format(x) : number(x);
}

// roundStep returns the least of 1, 2, 5, 10, 20 and so on that is no less than a length.
function roundStep(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * ([1, 2, 5].find((factor) => factor * power >= length) ?? 10);
}

// An axis has a range, ticks, and the share of its length at which a value lies.
function linearAxis(low, high, { ticks = 4, whole = true, title } = {}) {
  if (low === high) {
    const margin = whole ? 1 : Math.abs(low) / 100 || 1;
    [low, high] = [whole ? Math.max(low - margin, 0) : low - margin, high + margin];
  }
  const step = Math.max(roundStep(high / ticks - low / ticks), whole ? 1 : 0);
  const first = Math.floor(low / step);
  const steps = clamp(Math.ceil(high / step) - first, 1, 2 * ticks + 2);
  const values = Array.from({ length: steps + 1 }, (_, i) => (first + i) * step);
  return { title, ticks: values, label: tickLabel, share: (x) => (x - values[0]) / (steps * step) };
}

// sizeAxis turns logarithmic for many rows, where a linear one would press small sets against the edge.
function sizeAxis(rows) {
  if (rows <= 50) return linearAxis(0, rows, { title: "size" });
  const factors = rows <= 1000 ? [1, 3] : [1];
  const ticks = [];
  for (let power = 1; power <= rows; power *= 10) ticks.push(...factors.map((factor) => factor * power));
  return {
    title: "size (log scale)",
    ticks: ticks.filter((tick) => tick <= rows),
    label: (x) => compactFormat.format(x),
    share: (x) => Math.log(x) / Math.log(rows),
  };
}

class Chart {
  #node;
  #width;
  #area;
  #cursor;

  // The chart replaces the frame's content, and takes its width. Charts with equal margins line up.
  constructor(frame, height, across, up, description, leastMargin = 0) {
    const width = frame.clientWidth;
    const widestTick = Math.max(...up.ticks.map((tick) => up.label(tick).length));
    const [left, right, top, bottom] = [Math.max(10 + 7 * widestTick, leastMargin), width - 12, up.title ? 26 : 8, height - (across.title ? 36 : 20)];
    this.x = (value) => left + across.share(value) * (right - left);
    this.y = (value) => bottom - up.share(value) * (bottom - top);
    [this.#width, this.#area] = [width, { left, right, top, bottom }];

    this.#node = svg("svg", { width, height, role: "img", "aria-label": description });
    for (const tick of up.ticks) {
      this.#add("line", { class: "grid", x1: left, x2: right, y1: this.y(tick), y2: this.y(tick) });
      this.#add("text", { x: left - 6, y: this.y(tick) + 4, "text-anchor": "end" }, up.label(tick));
    }
    for (const tick of across.ticks) this.#centred(across.label(tick), this.x(tick), bottom + 15);
    if (up.title) this.#add("text", { x: 0, y: 11 }, up.title);
    if (across.title) this.#add("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle" }, across.title);
    frame.replaceChildren(this.#node);
  }

  #add(tag, attributes, ...children) {
    return this.#node.appendChild(svg(tag, attributes, ...children));
  }

  // centred writes a text around x, or as near to it as the chart's edges allow.
  #centred(text, x, y, look, left = 0) {
    const half = 3.6 * text.length;
    return this.#add("text", { class: look, x: clamp(x, left + half, this.#width - half), y, "text-anchor": "middle" }, text);
  }

  #places(points) {
    return points.map(([x, y]) => `${this.x(x).toFixed(1)},${this.y(y).toFixed(1)}`).join(" ");
  }

  line(points, look = "") {
    this.#add("polyline", { class: `curve ${look}`, points: this.#places(points) });
  }

  shape(points, attributes, hint) {
    this.#add("polygon", { points: this.#places(points), ...attributes }, svg("title", {}, hint));
  }

  // caption names the shape that lies under a point. The ground is that shape's colour, if the text fits inside it.
  caption([x, y], text, ground) {
    const middle = Math.min(this.x(x), this.#area.right - 4 - 3.6 * text.length);
    this.#centred(text, middle, this.y(y) + 4, ground ? "caption" : "caption label", this.#area.left + 4).style.stroke = ground ?? "";
  }

  #addBelowCaptions(tag, attributes) {
    return this.#node.insertBefore(svg(tag, attributes), this.#node.querySelector(".caption"));
  }

  // rule marks a place on the horizontal axis, with a text at its top if one is given.
  rule(x, text) {
    const { top, bottom } = this.#area;
    this.#addBelowCaptions("line", { class: "rule", x1: this.x(x), x2: this.x(x), y1: top - (text ? 5 : 0), y2: bottom });
    if (text) this.#centred(text, this.x(x), top - 10, "label", this.#area.left + 100);
  }

  moveCursor(x) {
    const { left, right, top, bottom } = this.#area;
    this.#cursor ??= this.#addBelowCaptions("line", { class: "cursor", y1: top - 3, y2: bottom + 3 });
    this.#cursor.setAttribute("transform", `translate(${clamp(this.x(x), left, right)})`);
  }

  // onClick tells a listener how far from the click each value of the horizontal axis lies, and what was clicked.
  onClick(listener) {
    this.#node.classList.add("clickable");
    this.#node.addEventListener("click", ({ clientX, target }) => {
      const clicked = clientX - this.#node.getBoundingClientRect().left;
      listener((x) => Math.abs(this.x(x) - clicked), target);
    });
  }

  dot([x, y], look, hint, click) {
    this.#add("circle", { class: `dot ${look}`, cx: this.x(x), cy: this.y(y), r: 4, click }, svg("title", {}, hint));
  }

  ring([x, y]) {
    this.#add("circle", { class: "ring", cx: this.x(x), cy: this.y(y), r: 7 });
  }

  diamond([x, y]) {
    this.#add("path", { class: "corner", d: `M${this.x(x)} ${this.y(y) - 5}l5 5-5 5-5-5z` });
  }

  // label writes where a falling line leaves room: above a point on its right, or else below it on its left.
  label([x, y], text) {
    const onLeft = this.x(x) + 10 + 7.5 * text.length > this.#width;
    const place = { x: this.x(x) + (onLeft ? -10 : 10), y: this.y(y) + (onLeft ? 16 : -9), "text-anchor": onLeft ? "end" : "start" };
    this.#add("text", { class: "label", ...place }, text);
  }
}

