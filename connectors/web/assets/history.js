// The panels about all steps: the story in words, the Muller plot with the charts beside it, the slider and the lineages.

const PLAY_INTERVAL = 160; // milliseconds for each step

function story(timeline, objective) {
  const { lineages, ended, converged, bestEnded, moments, last } = timeline;
  if (moments[last].families === null) return [];
  if (lineages.length === 0) return ["No family has formed."];
  const splits = lineages.filter(({ parent }) => parent).length;
  const lostTheBest = bestEnded && timeline.isBetter(bestEnded.best, moments[last].best);
  return [
    moments[last].families === 0 && `At ${timeline.phrase(last)} there is no family.`,
    `${counted(lineages.length, "family", "families")} appeared${splits > 0 ? `, ${count(splits)} by splitting from another` : ""},`,
    ended.length > 0 ? `and ${count(ended.length)} died out.` : "and none died out.",
    converged > 0 && `The population became one family at ${timeline.phrase(converged)}.`,
    converged === 0 && "The population was one family throughout.",
    lostTheBest && `A good one was lost: ${bestEnded.name} reached ${objective} ${number(bestEnded.best)}, which no row at ${timeline.phrase(last)} matches.`,
  ];
}

// trendsOf chooses the small charts. Each has lines, of which the first decides whether there is anything to draw.
function trendsOf({ moments, lineages }, objective, live) {
  const withFamilies = lineages.length > 0;
  return [
    { title: objective, lines: [{ field: "best", name: "best" }, { field: "mean", name: "mean", look: "second" }], real: true, free: true },
    { title: "diversity", hint: "The mean number of variables in which two rows differ", lines: [{ field: "diversity" }], real: true },
    !withFamilies && { title: "backbone", hint: "The variables on which all rows agree", lines: [{ field: "backbone" }] },
    !withFamilies && { title: "clusters", lines: [{ field: "clusters" }] },
    live && moments.some(({ lag }) => lag > 0) && { title: "lag, in records", lines: [{ field: "lag" }] },
  ].filter(Boolean)
    .map((trend) => ({ ...trend, lines: trend.lines.filter(({ field }) => moments.every((moment) => moment[field] !== null)) }))
    .filter(({ lines }) => lines.length > 0);
}

class HistoryPanel {
  #choose;
  #timeline;
  #charts = [];
  #readings = []; // for each line of the small charts, its field and the element that shows its value
  #playing;
  #lineages;

  // choose has the functions step, for the number of a result, and family, for a name.
  constructor(choose) {
    this.#choose = choose;
    this.#lineages = new Table("lineages", { key: ({ name }) => name, choose: (name) => choose.family(name, { visit: true }) });
    byId("step").addEventListener("input", () => this.#stopAt(Number(byId("step").value)));
    byId("play").addEventListener("click", () => this.#play(!this.#playing));
    byId("newest").addEventListener("click", () => this.#stopAt(this.#timeline.pictured.length - 1));
  }

  draw(timeline, objective, live, chosen) {
    this.#timeline = timeline;
    const series = show("history-panel", timeline?.last > 0);
    show("stepper", series && timeline.pictured.length > 1);
    show("newest", live);
    show("lineages-panel", series && timeline.lineages.length > 0);
    [this.#charts, this.#readings] = [[], []];
    if (!series) return this.#play(false);

    const withMuller = show("muller", timeline.lineages.length > 0);
    byId("history").classList.toggle("with-muller", withMuller);
    say("story", ...story(timeline, objective));
    this.#drawTrends(trendsOf(timeline, objective, live));
    if (withMuller) {
      const beside = byId("muller").offsetTop === byId("trends").offsetTop;
      this.#charts.unshift(drawMuller(byId("muller"), Math.max(beside ? byId("trends").offsetHeight : 0, 250), timeline, chosen));
      this.#drawLineages(chosen);
    }
    const { converged, moments, stride, pictured, unit } = timeline;
    this.#charts.forEach((chart, i) => {
      if (converged > 0) chart.rule(timeline.position(converged), i === 0 && "one family");
      chart.onClick((distanceTo, target) => this.#clicked(distanceTo, target.dataset.family));
    });
    say("history-note",
      withMuller && "A family that split off grows from the middle of its parent, and grey is outliers. Click to choose a family and a step.",
      moments[0].number > 0 && `These are the last ${count(moments.length)} results.`,
      stride > 1 && `The charts have one ${unit} in ${count(stride)}, so a family that lived for less may be missing.`,
      pictured.length > 1 && pictured.length < moments.length && `The slider stops at ${count(pictured.length)} of the ${count(moments.length)} steps drawn.`);
  }

  #drawTrends(trends) {
    const { moments } = this.#timeline;
    const frames = trends.map(() => html("div"));
    const reading = ({ field, name, look = "" }) => {
      this.#readings.push({ field, element: html("b") });
      return html("span", {}, name && [html("i", { class: `key ${look}` }), `${name} `], this.#readings.at(-1).element);
    };
    refill(byId("trends"), trends.map(({ title, hint, lines }, i) =>
      html("figure", {}, html("figcaption", { title: hint }, userText(title), lines.map(reading)), frames[i])));
    trends.forEach(({ title, lines, real, free }, i) => {
      const values = lines.flatMap(({ field }) => moments.map((moment) => moment[field]));
      const up = linearAxis(free ? Math.min(...values) : 0, Math.max(...values), { ticks: 3, whole: !real });
      const chart = new Chart(frames[i], trends.length > 2 ? 96 : 122, this.#timeline.axis(frames[i].clientWidth), up,
        `${title}: from ${number(values[0])} to ${number(values[moments.length - 1])}`, 52);
      for (const { field, look } of lines.toReversed()) chart.line(moments.map((moment, index) => [this.#timeline.position(index), moment[field]]), look);
      this.#charts.push(chart);
    });
  }

  #drawLineages(chosen) {
    const timeline = this.#timeline;
    const { lineages, last } = timeline;
    this.#lineages.update([
      { title: "Family", value: (one) => one.name, cell: (one) => familyLabel(one.name) },
      { title: "Parent", value: (one) => one.parent, cell: (one) => userText(one.parent) },
      { title: "First seen", class: "wraps", value: (one) => one.first, cell: (one) => userText(timeline.label(one.first)) },
      { title: "Last seen", class: "wraps", value: (one) => one.last, cell: (one) => (one.last === last ? "alive" : userText(timeline.label(one.last))) },
      timeline.goal && objectiveColumn("Best", lineages, "best"),
      { title: "Peak share", class: "bars", value: (one) => one.peak, cell: (one) => bar(one.peak, percent(one.peak), { family: one.name }) },
    ], lineages, chosen);
  }

  // point shows which result the rest of the page is about.
  point(shown) {
    const timeline = this.#timeline;
    if (!(timeline?.last > 0)) return;
    const index = timeline.indexOf(shown);
    const held = timeline.moments[index].number === shown;
    for (const chart of this.#charts) chart.moveCursor(timeline.position(index));
    for (const { field, element } of this.#readings) element.textContent = (field === "diversity" ? tenths : number)(timeline.moments[index][field]);
    const phrase = held ? timeline.phrase(index) : `before ${timeline.phrase(index)}`;
    byId("step").max = timeline.pictured.length - 1;
    byId("step").value = this.#stopNearest((number) => Math.abs(number - shown));
    byId("step").setAttribute("aria-valuetext", phrase);
    byId("newest").setAttribute("aria-pressed", shown === timeline.pictured.at(-1));
    say("step-name", phrase);
  }

  #stopNearest(distance) {
    const { pictured } = this.#timeline;
    return leastBy(upTo(pictured.length), (stop) => distance(pictured[stop]));
  }

  // The last stop stands for whatever is newest, so a live page that is there follows the stream.
  #go(stop) {
    const { pictured } = this.#timeline;
    byId("step").value = stop;
    this.#choose.step(stop < pictured.length - 1 ? pictured[stop] : undefined);
  }

  #stopAt(stop) {
    this.#play(false);
    this.#go(stop);
  }

  #clicked(distanceTo, family) {
    const timeline = this.#timeline;
    this.#stopAt(this.#stopNearest((number) => distanceTo(timeline.position(timeline.indexOf(number)))));
    this.#choose.family(family, { keep: true });
  }

  #play(playing) {
    const slider = byId("step");
    const atEnd = () => Number(slider.value) >= Number(slider.max);
    clearInterval(this.#playing);
    this.#playing = playing && setInterval(() => (atEnd() ? this.#play(false) : this.#go(Number(slider.value) + 1)), PLAY_INTERVAL);
    if (playing && atEnd()) this.#go(0);
    say("play", playing ? "Stop" : "Play");
  }
}

