// What a population's history means: when each family lived, which one it came from, and when all became one.

// A Timeline reads the history of a view, which historyview.go describes. An index is a place among its moments,
// and a number counts all results of the population, some of which may have no moment.
class Timeline {
  #subject;
  #live;
  #numericSteps;

  constructor({ history, goal }, subject, live) {
    [this.#subject, this.#live] = [subject, live];
    Object.assign(this, { moments: history.moments, pictured: history.pictured, stride: history.stride, goal });
    this.last = this.moments.length - 1;
    this.lineages = this.#inOrderOfDescent(history.lineages);
    this.named = new Map(this.lineages.map((lineage) => [lineage.name, lineage]));
    this.#numericSteps = this.moments.every(({ step }, i) => step !== "" && Number.isFinite(+step) && (i === 0 || +step > +this.moments[i - 1].step));
  }

  // Each family comes before those that split from it, and they before the next family.
  #inOrderOfDescent(lineages) {
    const [roots, earlier] = [[], new Map()];
    for (const { indexes, shares, ...rest } of lineages) {
      const lineage = { ...rest, first: indexes[0], last: indexes.at(-1), children: [], ancestor: earlier.get(rest.parent) };
      lineage.shares = new Map(indexes.map((index, i) => [index, shares[i]]));
      lineage.peak = Math.max(...shares);
      lineage.area = shares.reduce((sum, share) => sum + share);
      (lineage.ancestor?.children ?? roots).push(lineage);
      earlier.set(lineage.name, lineage);
    }
    const ordered = [];
    for (const waiting = roots.reverse(); waiting.length > 0;) {
      const lineage = Object.assign(waiting.pop(), { place: ordered.length });
      ordered.push(lineage);
      waiting.push(...lineage.children.toReversed());
    }
    return ordered;
  }

  // unit is the word for a step, such as "generation".
  get unit() { return this.moments[0].step === "" ? "result" : this.#subject.step || "step"; }

  indexOf(number) { return leastBy(upTo(this.moments.length), (i) => Math.abs(this.moments[i].number - number)); }

  // position is a moment's value on the horizontal axis.
  position(index) { return this.#numericSteps ? +this.moments[index].step : this.moments[index].number; }

  // label names a moment on an axis or in a table, and phrase does so in a sentence.
  label(index) {
    const { step, time, rowsSeen } = this.moments[index];
    return step || (this.#live ? new Date(time).toLocaleTimeString() : `${count(rowsSeen)} rows`);
  }

  phrase(index) { return this.moments[index].step === "" ? this.label(index) : `${this.unit} ${this.label(index)}`; }

  // birth says when a family was born, which may be before the first moment.
  birth({ born }) { return this.moments[0].step === "" ? `${count(born)} rows` : `${this.unit} ${born}`; }

  axis(width) {
    const [low, high] = [this.position(0), this.position(this.last)];
    const share = (x) => (x - low) / (high - low);
    if (this.#numericSteps) {
      const whole = this.moments.every(({ step }) => Number.isInteger(+step));
      const { ticks } = linearAxis(low, high, { ticks: Math.max(Math.floor(width / 80), 2), whole });
      const inside = ticks.filter((tick) => low <= tick && tick <= high);
      return { share, label: tickLabel, ticks: inside.length > 1 ? inside : [low, high] };
    }
    const gaps = clamp(Math.floor(width / 190), 1, this.last);
    const ticks = upTo(gaps + 1).map((i) => this.position(Math.round((i * this.last) / gaps)));
    return { share, ticks, label: (number) => abridged(this.label(this.indexOf(number)), 18) };
  }

  isBetter(a, b) { return this.goal === "maximize" ? a > b : a < b; }

  get ended() { return this.lineages.filter((lineage) => lineage.last < this.last); }

  // bestEnded is the family with the best objective among those that died out.
  get bestEnded() { return this.goal ? leastBy(this.ended, ({ best }) => (this.goal === "maximize" ? -best : best)) : undefined; }

  // converged is the index from which on there is one family, and it holds most rows. It is -1 if that is not so at the end.
  get converged() {
    const from = this.moments.findLastIndex(({ families, outliers }) => families !== 1 || outliers >= 0.5) + 1;
    return from > this.last ? -1 : from;
  }

  // picturedWith returns the pictured result that has a family and is nearest to a number, if there is one.
  picturedWith(name, number) {
    const { shares } = this.named.get(name) ?? { shares: new Map() };
    const numbers = new Set([...shares.keys()].map((index) => this.moments[index].number));
    return leastBy(this.pictured.filter((one) => numbers.has(one)), (one) => Math.abs(one - number));
  }
}

const abridged = (text, length) => (text.length > length ? `${text.slice(0, length / 2 - 1)}…${text.slice(-length / 2)}` : text);

