// What a reader sees first: what the page is about, its populations, and one result in a few sentences and figures.

function drawHeader({ input, objective }, view) {
  const title = [input, view?.name].filter(Boolean).join(" · ");
  const goal = view?.goal && `${view.goal === "maximize" ? "maximizing" : "minimizing"} ${objective || "the objective"}`;
  say("title", title);
  say("settings", [goal, view?.settings].filter(Boolean).join(" · "));
  document.title = title ? `${title} · quasi` : "quasi";
}

function headline({ front, familyCount, clusters, rows, outliers }) {
  if (front) return `${counted(front.points, "best trade-off")} between size and consistent variables`;
  if (familyCount === null) return `${counted(clusters, "cluster")} in ${counted(rows, "row")}`;
  if (familyCount === 0) return `No family in ${counted(rows, "row")}`;
  const families = familyCount === 1 ? "One family" : `${count(familyCount)} families`;
  return `${families} in ${counted(rows, "row")}${outliers > 0 ? `, with ${counted(outliers, "outlier")}` : ""}`;
}

// sharing says what all families have in common, against what unrelated ones with patterns as large would.
function sharing({ familyCount, families, shared, variables, oneFamily }) {
  if (oneFamily) return `${oneFamily} ${count(families[0].consistent)} of the ${counted(variables, "variable")}.`;
  const { consistent, luck } = shared;
  const all = familyCount === 2 ? "Both" : `All ${count(familyCount)}`;
  if (consistent === 0) return `No variable has the same value in ${all.toLowerCase()} families.`;
  const beyondLuck = consistent > luck + 2 * Math.sqrt(luck * (1 - luck / variables));
  return `${all} families agree on ${count(consistent)} of the ${counted(variables, "variable")}. ` +
    `Luck would give ${luck < 0.5 ? "none" : `about ${count(luck)}`}${beyondLuck ? "" : ", so this says little"}.`;
}

function noticeFor(view) {
  const { familyCount, clusters, limited, front } = view;
  return [
    familyCount === 0 && "No group of these rows is more alike than chance would make it.",
    familyCount === 0 && clusters > 0 && `So the ${clusters === 1 ? "cluster" : `${count(clusters)} clusters`} below may be chance too.`,
    familyCount === 0 && "Try later or better solutions, or --symmetric if a solution and its complement mean the same.",
    limited && !view.cores && familyCount !== 0 &&
      "A limit ended the search for clusters with rows left over. Raise --max-clusters, or get larger clusters with a low --alpha or with --tolerance.",
    !front && clusters === 0 && !familyCount && "No cluster was found. Try a low --alpha for looser sets, or --size for sets of a fixed size.",
  ];
}

function drawFacts(view, objective) {
  const fact = (title, value, aside, hint) =>
    html("div", { title: hint }, html("dt", {}, userText(title)), html("dd", {}, value, " ", html("small", {}, aside)));
  const { front } = view;
  refill(byId("facts"),
    front && fact("Points", count(front.points), `${count(front.proved)} proved`),
    fact("Rows", count(view.rows), view.rowsSeen > view.rows && `of ${count(view.rowsSeen)} read`),
    view.weight > 0 && fact("Weight", number(view.weight), "", "The sum of the weights. Shares and means are weighted."),
    fact("Variables", count(view.variables)),
    !front && view.familyCount === null && fact("Rows covered", percent(view.rows - view.uncovered, view.rows), view.uncovered && `${count(view.uncovered)} left`),
    !view.familyCount && fact("Backbone", count(view.backbone), "", "The variables on which all rows agree"),
    view.diversity !== undefined && fact("Diversity", tenths(view.diversity), "", "The mean number of variables in which two rows differ"),
    view.best !== null && fact(`Best ${objective}`, number(view.best)),
    view.mean !== undefined && fact(`Mean ${objective}`, number(view.mean)));
}

// drawSummary takes what to say in place of a view that has no pictures.
function drawSummary(view, objective, lacking) {
  say("headline", view && headline(view));
  say("lead", view?.families.length > 0 && sharing(view));
  say("notice", ...(view?.matrix ? noticeFor(view) : [lacking]));
  if (view) drawFacts(view, objective);
  else refill(byId("facts"));
}

function drawSampleNote({ matrix, rows, variables }) {
  const cuts = [
    matrix.ids.length < rows && `${count(matrix.ids.length)} of ${count(rows)} rows`,
    matrix.names.length < variables && `${count(matrix.names.length)} of ${count(variables)} variables`,
  ].filter(Boolean);
  say("sample-note",
    cuts.length > 0 && `This is a sample of ${cuts.join(" and ")}. All counts are over the whole matrix.`,
    matrix.ids.length < rows && "Small groups get more than their share of the rows.",
    matrix.names.length < variables && "Variables that tell groups apart are favoured.",
    matrix.weights && "Each row is drawn once, whatever its weight.");
}

function drawPopulations(table, { populations, partial }, handle) {
  if (!show("populations-panel", populations.length > 1)) return;
  const found = populations.filter(({ name }) => matches(name, "populations-filter"));
  const withFamilies = populations.some(({ familyCount }) => familyCount !== null);
  table.update([
    { ...nameColumn("Key"), cell: (one) => userText(one.name || "(no key)") },
    { title: "Rows read", value: (one) => one.rowsSeen },
    { title: "Rows", value: (one) => one.rows },
    withFamilies ? { title: "Families", value: (one) => one.familyCount } : { title: "Clusters", value: (one) => one.clusters },
    withFamilies ? { title: "Outliers", value: (one) => one.outliers } : { title: "Uncovered", value: (one) => one.uncovered },
    { title: "Backbone", value: (one) => one.backbone },
    populations.some((one) => one.best !== null) && { title: "Best", value: (one) => one.best },
  ], found, handle);
  say("populations-title", `Populations (${count(populations.length)})`);
  say("populations-note", found.length === 0 && "No key matches.", partial && "There are more populations than this page holds.");
}

