// A card for each family, and the panel with all that is known of the chosen one.

const MARKS_ON_A_CARD = 4;

const assignment = ({ name, value }) => html("span", { class: `assignment is-${value}` }, userText(name), ` = ${value}`);

// inOrder sorts the families as the reader asked. By descent they lie as in the Muller plot, and keep their places over time.
function inOrder({ families, goal }, timeline) {
  const series = timeline?.last > 0;
  const options = { descent: series, size: true, best: Boolean(goal) };
  const select = byId("family-order");
  for (const option of select.options) option.hidden = option.disabled = !options[option.value];
  const order = options[select.dataset.wanted] ? select.dataset.wanted : series ? "descent" : "size";
  select.value = order;
  show("family-order", (series || goal) && families.length > 1);
  const cost = {
    descent: ({ name }) => timeline.named.get(name)?.place ?? Number.MAX_SAFE_INTEGER,
    size: ({ share }) => -share,
    best: ({ best }) => (goal === "maximize" ? -best : best),
  }[order];
  return families.toSorted((a, b) => cost(a) - cost(b));
}

function origin(family, timeline) {
  if (!(timeline?.last > 0) || family.born === "") return "";
  return family.parent ? `split from ${family.parent} at ${timeline.birth(family)}` : `born at ${timeline.birth(family)}`;
}

const extent = (family) => `${counted(family.size, "row")}${family.weight > 0 ? `, weight ${number(family.weight)}` : ""}`;

function drawCards(view, families, timeline, chosen, choose) {
  const figure = (title, value) => html("span", {}, `${title} `, html("b", {}, value));
  const card = (family) => {
    const holdsBest = view.goal && view.familyCount > 1 && family.best === view.best;
    const button = html("button", { ...itemAttributes(family.name, family.name === chosen), class: "card", click: () => choose(family.name) },
      html("span", { class: "card-head" },
        html("b", {}, userText(family.name)),
        html("span", { class: "note" }, origin(family, timeline)),
        html("span", { class: "card-share" }, bar(family.share, percent(family.share), { family: family.name }))),
      html("span", { class: "card-figures" },
        html("span", {}, extent(family)),
        figure("spread", tenths(family.spread)),
        view.goal && [figure(holdsBest ? "best of all" : "best", number(family.best)), figure("mean", number(family.mean))]),
      family.marks.length > 0 && html("span", { class: "chips" }, family.marks.slice(0, MARKS_ON_A_CARD).map(assignment)));
    button.style.borderLeftColor = css(familyColour(family.name));
    return button;
  };
  refill(byId("families"), families.map(card));
  say("families-note",
    families.length === 0 ? "There is no family here." : "Spread is the members' mean distance from their majority values.",
    families.some(({ marks }) => marks.length > 0) && "The assignments tell a family from the other rows.",
    families.length < view.familyCount && `These are the largest ${count(families.length)} of ${count(view.familyCount)}.`);
}

// revealCard scrolls the list of cards, and not the page, to the chosen one.
function revealCard() {
  const [list, card] = [byId("families"), byId("families").querySelector('[aria-pressed="true"]')];
  if (card) list.scrollTop = clamp(list.scrollTop, card.offsetTop + card.offsetHeight - list.clientHeight, card.offsetTop);
}

function drawAbsentFamily(name, view, timeline, visit) {
  const lineage = timeline?.named.get(name);
  const stop = timeline?.picturedWith(name, view.number);
  refill(byId("family"),
    html("p", {}, "It is not among the families of this step.",
      lineage && ` It was seen from ${timeline.phrase(lineage.first)} to ${timeline.phrase(lineage.last)}, with up to ${percent(lineage.peak)} of the rows`,
      lineage && (view.goal ? ` and a best of ${number(lineage.best)}.` : ".")),
    stop !== undefined && html("p", {}, html("button", { type: "button", class: "control", "data-place": "visit", click: () => visit(stop) },
      `Go to ${timeline.phrase(timeline.indexOf(stop))}`)));
}

// drawFamily describes the family of that name. visit is told the number of a result to go to.
function drawFamily(marksTable, view, timeline, name, visit) {
  const family = view.families.find((one) => one.name === name);
  refill(byId("family-title"), "Family ", familyLabel(name));
  show("marks-title", family?.marks.length > 0);
  marksTable.update([
    { ...nameColumn("Assignment"), cell: assignment },
    { title: "Inside", class: "bars", value: (mark) => mark.inside, cell: (mark) => bar(mark.inside, percent(mark.inside), { family: name }) },
    { title: "Outside", class: "bars", value: (mark) => mark.outside, cell: (mark) => bar(mark.outside, percent(mark.outside), { look: "plain" }) },
  ], family?.marks ?? []);
  if (!family) {
    refill(byId("family-lists"));
    return drawAbsentFamily(name, view, timeline, visit);
  }
  const { core } = family;
  refill(byId("family"), html("p", {},
    `It has ${extent(family)}. At least ${percent(view.agreement)} of them agree on ${counted(family.consistent, "variable")}. `,
    core && `Its exact core has ${counted(core.size, "row")}, which all agree on ${count(core.consistent)}. `,
    "Its most typical row is ", userText(family.exemplar), view.goal && [", and its best is ", userText(family.bestMember)], "."));
  refill(byId("family-lists"), patternChips("family", "Agreed at", view.matrix, family), memberChips("family", view.matrix, family));
}

