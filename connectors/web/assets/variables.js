// The panels about variables: what groups have in common, what goes with a better objective, and what moves together.

// drawHeld fills the table of the assignments that most groups hold, which held.go describes.
// The id is that of the table, and starts those of its filter and its note.
function drawHeld(table, id, held, view, noun, groups, purpose) {
  const all = held.names.map((name, i) => ({ name, value: held.values[i], holders: held.holders[i], against: held.against[i], share: held.rows[i] / (view.weight || view.rows) }));
  const found = all.filter(({ name }) => matches(name, `${id}-filter`));
  show(`${id}-filter`, all.length > 0);
  table.update([
    { ...nameColumn("Assignment"), cell: assignment },
    { title: noun, class: "bars", value: (one) => one.holders, hint: `${noun} that hold the value`,
      cell: (one) => bar(one.holders / groups, `${count(one.holders)} of ${count(groups)}`) },
    { title: "Against", value: (one) => one.against, hint: `${noun} that hold the other value` },
    { title: "Rows", class: "bars", value: (one) => one.share, hint: "The plain frequency: the share of rows that have the value",
      cell: (one) => bar(one.share, percent(one.share), { look: "plain" }) },
  ], found);
  say(`${id}-note`,
    held.total === 0 ? `No value is held by enough of the ${noun.toLowerCase()}.` : purpose,
    all.length < held.total && `The page has the strongest ${count(all.length)} of ${count(held.total)}; the JSON result has all.`,
    found.length === 0 && held.total > 0 && "No name matches.");
}

function drawCommon(table, view) {
  if (!show("common-panel", view.common && view.familyCount > 1)) return;
  say("common-lead", sharing(view));
  refill(byId("shared"), patternChips("shared", "In all families at", view.matrix, view.shared));
  if (!show("common-part", view.common.total > 0)) return;
  drawHeld(table, "common", view.common, view, "Families", view.familyCount,
    "A bare majority of families often agrees by luck. A value that many families hold but few rows have is one that plain frequencies miss.");
}

function drawAssociations(table, view, objective) {
  if (!show("associations-panel", view.matrix && view.goal && !view.front)) return;
  const { strongest, beyondLuck } = view.associations ?? { strongest: [] };
  const better = view.goal === "maximize" ? "higher" : "lower";
  say("associations-title", `What goes with a ${better} ${objective}`);
  const largest = Math.max(...strongest.map(({ difference }) => difference));
  const [first] = strongest;
  refill(byId("associations-lead"),
    view.symmetric ? "A solution equals its complement here, so no single assignment can go with it."
      : !first ? "Too little varies among these rows to tell."
        : beyondLuck === 0 ? "No assignment goes with it more than luck would explain. These come closest."
          : ["Rows with ", assignment(first), ` have a mean ${objective} that is ${rough(first.difference)} ${better} than the other rows'. `,
            `${beyondLuck === 1 ? "Only this assignment goes" : `In all, ${count(beyondLuck)} assignments go`} with it more than shuffled values would.`]);
  const within = ({ withinFamilies }) => (withinFamilies === null ? "–" : rough(withinFamilies).replace("-", "−"));
  table.update([
    { ...nameColumn("Assignment"), cell: assignment },
    { title: "Rows", value: (one) => one.share, cell: (one) => percent(one.share), hint: "The share of rows that have it" },
    { title: `Mean is ${better} by`, class: "bars", value: (one) => one.difference, cell: (one) => bar(one.difference / largest, rough(one.difference)) },
    view.familyCount > 1 && { title: "Within families", value: (one) => one.withinFamilies ?? -Number.MAX_VALUE, cell: within,
      hint: "The same difference between rows of one family. A dash means that the variable hardly varies within any." },
  ], strongest);
  say("associations-note",
    first && "This is association, not cause: variables are inherited together, so one may only travel with another that matters.",
    first && view.familyCount > 1 && "A difference that also holds within families is the better evidence.",
    strongest.length < beyondLuck && `These are the strongest ${count(strongest.length)}.`);
}

function drawBlocks({ blocks, blockCount, rows }) {
  if (!show("blocks-panel", blockCount !== undefined)) return;
  refill(byId("blocks"), blocks.map((block, i) => html("li", {},
    html("span", { class: "note" }, `${counted(block.size, "variable")}, together in ${percent(block.agreeing, rows)} of the rows`),
    chips(`block ${i}`, block.names.map((name, place) => (block.opposite.includes(place) ? `not ${name}` : name)), { total: block.size, short: 16 }))));
  say("blocks-note",
    blockCount === 0 ? "No variables move together in these rows." : "A block's variables change together from row to row, so a search may do well to exchange them as a whole.",
    blocks.some(({ opposite }) => opposite.length > 0) && "One marked “not” is 1 where the others are 0.",
    blocks.length < blockCount && `These are the first ${count(blocks.length)} of ${count(blockCount)}; the JSON result has all.`);
}

