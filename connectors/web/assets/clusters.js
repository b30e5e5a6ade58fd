// The panels of the exact sets: the clusters of a result, or the points of a front.

const stopOf = (set) => [set.size, set.consistent];
const setNoun = (view) => (view.front ? "Point" : "Cluster");

function drawSets(table, view, chosen) {
  const some = (field) => view.sets.some((set) => set[field]);
  table.update([
    { title: setNoun(view), value: (set) => set.index, cell: (set) => String(set.index) },
    some("family") && { title: "Family", value: (set) => set.family, cell: (set) => set.family && familyLabel(set.family) },
    { title: "Size", value: (set) => set.size },
    some("near") && { title: "Near", value: (set) => set.near, hint: "Other rows within the tolerance of the pattern" },
    { title: "Consistent", value: (set) => set.consistent, hint: "Variables on which all members agree" },
    view.front && { title: "Proved", value: (set) => set.optimal, cell: (set) => (set.optimal ? "yes" : "no") },
    view.goal && objectiveColumn("Best", view.sets, "best"),
    view.goal && !view.front && objectiveColumn("Mean", view.sets, "mean"),
  ], view.sets, chosen?.index);
  const total = view.front?.points ?? view.clusters;
  say("sets-title", `${setNoun(view)}s`);
  say("sets-note",
    view.sets.length < total && `These are ${count(view.sets.length)} of ${count(total)}: ${view.front ? "evenly spaced ones" : "the largest"}.`,
    "Choose one to see its rows, variables and overlaps.");
}

function drawChosen(overlapsTable, view, chosen) {
  const { matrix } = view;
  show("overlaps-part", chosen);
  if (!chosen) {
    say("chosen-title", "Backbone");
    return refill(byId("chosen"),
      html("p", {}, view.backbone === 0 ? "No variable is consistent over all rows." : `All rows agree on ${counted(view.backbone, "variable")}.`,
        view.sets.length > 0 && ` Choose a ${setNoun(view).toLowerCase()} to see its own pattern here.`),
      patternChips("backbone", "Always", matrix, matrix.backbone));
  }
  say("chosen-title", `${setNoun(view)} ${chosen.index}: ${counted(chosen.size, "row")} with ${counted(chosen.consistent, "consistent variable")}`);
  refill(byId("chosen"), patternChips("set", "Consistent at", matrix, chosen), memberChips("set", matrix, chosen));

  const overlaps = chosen.overlaps ?? [];
  overlapsTable.update([
    { title: setNoun(view), value: (other) => other.index, cell: (other) => String(other.index) },
    { title: "Shared rows", value: (other) => other.rows },
    { title: "Same values", value: (other) => other.same, hint: "Variables that both hold at the same value" },
    { title: "Opposite values", value: (other) => other.opposite, hint: "Variables that one holds at 0 and the other at 1" },
  ], overlaps);
  say("overlaps-note", overlaps.length > 0 ? "The closest sets, by shared rows and then by same values." : "It shares no row and no value with another set listed here.");
}

function drawCurves(view, chosen, choose) {
  const traced = view.sets.filter((set) => set.curve);
  const highest = Math.max(...view.sets.map((set) => set.curve?.[0][1] ?? set.consistent));
  const chart = new Chart(byId("curves"), 280, sizeAxis(view.rows), linearAxis(0, highest, { title: "consistent variables" }),
    "Consistent variables against size for each cluster. The table of clusters has the points at which they stop.");
  for (const set of traced) if (set !== chosen) chart.line(set.curve, chosen ? "faint" : "light");
  if (chosen?.curve) {
    chart.line(chosen.curve, "beyond");
    chart.line(chosen.curve.filter(([size]) => size <= chosen.size));
  }
  for (const set of view.sets) chart.dot(stopOf(set), chosen && set !== chosen ? "faint" : "", `Cluster ${set.index}`, () => choose(set.index));
  if (chosen) {
    chart.ring(stopOf(chosen));
    chart.label(stopOf(chosen), `stop at ${counted(chosen.size, "row")}`);
  }
  say("curves-note", "Each line adds rows to a seed, the most alike first. Its dot is where the cluster stops: a clear family stops at the edge of a cliff.",
    traced.length < view.sets.length && `${count(view.sets.length - traced.length)} of the lines were left out, to save time.`);
}

function drawFront(view, chosen, choose) {
  const { ideal, nadir, line } = view.front;
  const chart = new Chart(byId("front"), 380, sizeAxis(view.rows), linearAxis(0, ideal.consistent, { title: "consistent variables" }),
    "The Pareto front of size against consistent variables. The table of points has its values.");
  chart.line(line.flatMap(([size, consistent], i) => [[line[i - 1]?.[0] ?? size, consistent], [size, consistent]]), "light");
  for (const [name, corner] of Object.entries(line.length > 1 ? { ideal, nadir } : { ideal })) {
    chart.diamond(stopOf(corner));
    chart.label(stopOf(corner), name);
  }
  const describe = (set) => `${counted(set.size, "row")}, ${count(set.consistent)} consistent`;
  for (const set of view.sets) chart.dot(stopOf(set), set.optimal ? "" : "hollow", describe(set), () => choose(set.index));
  if (chosen) {
    chart.ring(stopOf(chosen));
    chart.label(stopOf(chosen), describe(chosen));
  }
}

