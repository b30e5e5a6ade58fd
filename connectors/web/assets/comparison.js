// The comparison of two families. One that the shown step lacks is taken from the nearest step that has it,
// so a family that died out can be set beside one that lives.

// differences returns the variables on which the majorities of two families differ, the widest gaps first.
// Each side is a family with the view that it comes from. Only variables in the samples of both views are listed.
function differences(one, other) {
  const places = new Map(other.view.matrix.variables.map((variable, column) => [variable, column]));
  const pairs = one.view.matrix.variables.flatMap((variable, column) => (places.has(variable) ? [[column, places.get(variable)]] : []));
  const unequal = ([a, b]) => one.family.consensus[a] !== other.family.consensus[b];

  // Within one view the server has counted over all variables.
  const [distance, among] = one.view === other.view
    ? [one.family.distances[one.view.families.indexOf(other.family)], one.view.variables]
    : [pairs.filter(unequal).length, pairs.length];
  const turned = one.view.symmetric && 2 * distance > among;
  const listed = pairs.filter((pair) => unequal(pair) !== turned).map(([a, b]) => ({
    name: one.view.matrix.names[a],
    values: [one.family.consensus[a], one.family.consensus[a] === "1" ? "0" : "1"],
    ninths: [+one.family.profile[a], turned ? 9 - other.family.profile[b] : +other.family.profile[b]],
    firm: one.family.pattern[a] !== "#" && other.family.pattern[b] !== "#",
  }));
  const gap = ({ ninths }) => Math.abs(ninths[0] - ninths[1]);
  listed.sort((a, b) => b.firm - a.firm || gap(b) - gap(a) || b.values[0] - a.values[0]);
  return { listed, total: turned ? among - distance : distance, among, turned };
}

class Comparison {
  #selects = [byId("compare-one"), byId("compare-other")];
  #table = new Table("differences");
  #wanted = [];
  #draws = 0;
  #last;

  constructor() {
    for (const select of this.#selects) {
      select.addEventListener("change", () => {
        this.#wanted = this.#selects.map(({ value }) => value);
        this.draw(...this.#last);
      });
    }
    byId("differences-filter").addEventListener("input", () => this.draw(...this.#last));
  }

  // lead puts a family on the first side. The family that was there goes to the second, if this one was that.
  lead(name) { this.#wanted = [name, this.#wanted[1] === name ? this.#wanted[0] : this.#wanted[1]]; }

  reset() { this.#wanted = []; }

  // viewAt gives the view of a result by its number.
  async draw(view, timeline, objective, viewAt) {
    this.#last = [view, timeline, objective, viewAt];
    const here = view.families.map(({ name }) => name);
    const elsewhere = (timeline?.lineages ?? []).map(({ name }) => name)
      .filter((name) => !here.includes(name) && timeline.picturedWith(name, view.number) !== undefined);
    const turn = ++this.#draws;
    if (!show("comparison-panel", view.matrix && here.length + elsewhere.length > 1)) return;

    const names = this.#pair(here, elsewhere, view, timeline);
    this.#selects.forEach((select, i) => this.#offer(select, [...here, ...elsewhere].sort(compare), names[i]));
    const sides = await Promise.all(names.map(async (name) => {
      const from = here.includes(name) ? view : await viewAt(timeline.picturedWith(name, view.number)).catch(() => undefined);
      return { view: from, family: from?.families.find((family) => family.name === name) };
    }));
    if (turn !== this.#draws) return;
    if (names[0] !== names[1] && sides.every(({ family }) => family)) return this.#drawSides(sides, view, timeline, objective);
    this.#table.update([], []);
    say("comparison", names[0] === names[1] ? "Choose two different families." : "The step of one of them is no longer held.");
    say("differences-note");
  }

  // Without a wish, the largest family meets its parent, or else the next largest, or else the best that died out.
  #pair(here, elsewhere, view, timeline) {
    const all = [...here, ...elsewhere];
    const one = all.includes(this.#wanted[0]) ? this.#wanted[0] : all[0];
    if (all.includes(this.#wanted[1])) return [one, this.#wanted[1]];
    const parent = timeline?.named.get(one)?.parent;
    return [one, [here.includes(parent) && parent, ...here, timeline?.bestEnded?.name, ...elsewhere].find((name) => name !== one && all.includes(name))];
  }

  // Options that are the same are left alone, because replacing them would close a list that is open.
  #offer(select, names, chosen) {
    if (names.length !== select.length || names.some((name, i) => select.options[i].value !== name)) {
      select.replaceChildren(...names.map((name) => html("option", { value: name }, name)));
    }
    if (select.value !== chosen) select.value = chosen;
  }

  #drawSides(sides, view, timeline, objective) {
    const { listed, total, among, turned } = differences(...sides);
    const [one, other] = sides.map((side) => side.family.name + (side.view === view ? "" : ` (at ${timeline.phrase(timeline.indexOf(side.view.number))})`));
    const firm = listed.filter((variable) => variable.firm).length;
    say("comparison",
      `${one} and ${other} differ in ${count(total)} of ${among < view.variables ? "the sampled " : ""}${counted(among, "variable")}, by their majorities.`,
      listed.length === total && total > 0 && `On ${firm === total ? "all" : count(firm)} of these, each agrees within itself.`,
      view.goal && `Their mean ${objective} is ${number(sides[0].family.mean)} and ${number(sides[1].family.mean)}.`);

    const found = listed.filter(({ name }) => matches(name, "differences-filter"));
    const side = ({ family: { name } }, i) => ({
      title: `In ${name}`, class: "bars", value: (variable) => variable.ninths[i],
      cell: (variable) => bar(variable.ninths[i] / 9, variable.values[i], { family: name }),
    });
    this.#table.update([nameColumn("Variable"), ...sides.map(side)], found);
    say("differences-note",
      found.length > 0 && "Each bar is the share of 1s in the family, beside the value of its majority.",
      turned && `${sides[1].family.name} counts by its complement, which is nearer.`,
      listed.length < total && `The page holds ${count(listed.length)} of them; the JSON result has every family's consensus.`,
      found.length === 0 && listed.length > 0 && "No name matches.");
  }
}

