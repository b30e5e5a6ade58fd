// The state of the page, and the events that change it.

const source = byId("listing") ? new FileSource() : new ServerSource();

const state = {
  listing: undefined,
  handle: location.hash.slice(1), // The address names the population, so that a reload or a link shows the same one.
  newest: undefined, // the population's newest view
  timeline: undefined,
  step: undefined, // the number of the result that the reader went back to
  view: undefined, // the view that is shown
  family: undefined, // the name of the chosen family, which stays chosen from step to step
  setIndex: undefined,
  paused: false,
  loads: 0,
};

const heatMap = new HeatMap((group) => (group?.name === undefined ? chooseSet(group?.index) : chooseFamily(group.name)));
const historyPanel = new HistoryPanel({ step: chooseStep, family: chooseFamily });
const comparison = new Comparison();
const tables = {
  populations: new Table("populations", { key: (one) => one.handle, choose: (handle) => { location.hash = handle; } }),
  sets: new Table("sets", { key: (set) => set.index, choose: chooseSet }),
  overlaps: new Table("overlaps", { key: (other) => other.index, choose: chooseSet }),
  ...Object.fromEntries(["marks", "common", "associations", "determined"].map((id) => [id, new Table(id)])),
};

const objectiveName = () => state.listing.objective || "objective";
const viewAt = async (number) => (number === undefined || number === state.newest.number ? state.newest : source.view(state.handle, number));

// chooseFamily lets go of a family that is chosen already, unless told to keep it. To visit is to go to a step that has it.
function chooseFamily(name, { keep = false, visit = false } = {}) {
  Object.assign(state, { family: name === state.family && !keep ? undefined : name, setIndex: undefined });
  if (state.family !== undefined) comparison.lead(name);
  drawHistory();
  drawStep();
  revealCard();
  const stop = visit && state.family !== undefined ? state.timeline.picturedWith(name, state.view.number) : undefined;
  if (stop !== undefined && stop !== state.view.number) chooseStep(stop);
}

function chooseSet(index) {
  Object.assign(state, { setIndex: index === state.setIndex ? undefined : index, family: undefined });
  drawHistory();
  drawStep();
}

function chooseStep(number) {
  Object.assign(state, { step: number === state.newest.number ? undefined : number, setIndex: undefined });
  attempt(loadStep);
}

function drawListing() {
  drawPopulations(tables.populations, state.listing, state.handle);
}

function drawHistory() {
  historyPanel.draw(state.timeline, objectiveName(), source.live, state.family);
}

// drawStep draws all that is about the shown result.
function drawStep() {
  const { view, timeline } = state;
  drawHeader(state.listing, view);
  drawSummary(view, objectiveName(), view ? source.withoutPictures : "Waiting for the first result.");
  if (view) historyPanel.point(view.number);
  if (!show("pictures", view?.matrix && view.rows > 0)) return;
  byId("json").href = `page/result/${view.handle}`;

  // A series that has families keeps their layout at a step without any, so that nothing jumps under the slider.
  const aroundFamilies = view.families.length > 0 || timeline?.lineages.length > 0;
  layOut(view, aroundFamilies);
  const families = inOrder(view, timeline);
  const set = view.sets.find(({ index }) => index === state.setIndex);
  if (aroundFamilies && !set) heatMap.update(view, families, true, families.find(({ name }) => name === state.family));
  else heatMap.update(view, view.sets, false, set);
  drawSampleNote(view);

  if (show("families-panel", aroundFamilies)) drawCards(view, families, timeline, state.family, chooseFamily);
  const described = state.family ?? families[0]?.name;
  if (show("family-panel", described !== undefined)) drawFamily(tables.marks, view, timeline, described, chooseStep);
  comparison.draw(view, timeline, objectiveName(), viewAt);
  drawCommon(tables.common, view);
  drawAssociations(tables.associations, view, objectiveName());
  drawBlocks(view);
  if (!aroundFamilies || byId("clusters").open) drawClusters(view, set);
}

// layOut puts the panels of the exact sets into a fold below the families. Without families they take their place.
function layOut(view, aroundFamilies) {
  const move = (id, parent, before) => byId(id).parentNode !== byId(parent) && byId(parent).insertBefore(byId(id), before ? byId(before) : null);
  for (const id of ["sets-panel", "chosen-panel", "curves-panel", "determined-panel"]) {
    if (aroundFamilies) move(id, "cluster-panels");
    else move(id, "pictures", "associations-panel");
  }
  document.body.classList.toggle("front", Boolean(view.front));
  document.body.classList.toggle("no-groups", !aroundFamilies && view.sets.length === 0);
  show("front-panel", view.front && view.sets.length > 0);
  show("clusters", aroundFamilies);
  if (view.families.length > 0) byId("clusters").dataset.opened ??= byId("clusters").toggleAttribute("open", !view.cores);
  say("clusters-title", `${counted(view.clusters, "exact cluster")}${view.cores ? ": the cores of the families" : ""}`);
}

function drawClusters(view, chosen) {
  const withSets = show("sets-panel", view.sets.length > 0);
  drawChosen(tables.overlaps, view, chosen);
  if (withSets) drawSets(tables.sets, view, chosen);
  if (withSets && view.front) drawFront(view, chosen, chooseSet);
  if (show("curves-panel", view.sets.some(({ curve }) => curve) && !view.front)) drawCurves(view, chosen, chooseSet);
  if (show("determined-panel", withSets && view.determined)) {
    drawHeld(tables.determined, "determined", view.determined, view, "Clusters", view.clusters, "Values that hold across different clusters, beside their plain frequency.");
  }
}

function drawAll() {
  if (!state.listing) return;
  drawHistory();
  drawStep();
}

// loadStep shows the result that the reader went back to, or else the newest. Of several loads at once, the last counts.
async function loadStep() {
  const turn = ++state.loads;
  const view = (await viewAt(state.step)) ?? state.newest;
  if (turn !== state.loads) return;
  if (view === state.newest) state.step = undefined;
  if (view === state.view) return historyPanel.point(view.number);
  state.view = view;
  drawStep();
}

// load fetches the listing and the chosen population, and draws what has changed.
async function load() {
  const listing = await source.listing();
  const changed = listing !== state.listing;
  if (changed) listing.populations.sort((a, b) => compare(a.name, b.name));
  const summary = listing.populations.find(({ handle }) => handle === state.handle) ?? listing.populations[0];
  Object.assign(state, { listing, handle: summary?.handle ?? state.handle });
  if (changed) drawListing();
  if (!summary) {
    Object.assign(state, { newest: undefined, timeline: undefined, view: undefined });
    return drawAll();
  }

  const newest = (await source.view(summary.handle)) ?? completed(summary);
  const chosenMeanwhile = summary.handle !== state.handle;
  if (chosenMeanwhile || newest === state.newest) return;
  Object.assign(state, { newest, timeline: newest.history && new Timeline(newest, listing, source.live) });
  if (state.timeline) assignTints(state.timeline, source.live && `tints ${summary.handle}`);
  drawHistory();
  await loadStep();
}

function showStatus(text, lost = false) {
  say("status", text);
  byId("status").classList.toggle("lost", lost);
}

async function attempt(loading) {
  try {
    await loading();
    showStatus(state.paused ? "Paused" : "Live");
  } catch (error) {
    if (source.live) showStatus("No connection: this is the last result seen", true);
    else say("notice", `This report cannot be shown: ${error.message}`);
  }
}

async function poll() {
  if (!state.paused && !(document.hidden && state.listing)) await attempt(load);
  setTimeout(poll, 1000);
}

addEventListener("hashchange", () => {
  Object.assign(state, { handle: location.hash.slice(1), step: undefined, family: undefined, setIndex: undefined });
  comparison.reset();
  forgetTints();
  if (state.listing) drawListing();
  attempt(load);
});
addEventListener("keydown", (event) => event.key === "Escape" && state.view && chooseSet(undefined));
byId("families").addEventListener("keydown", moveAmongItems);
byId("populations-filter").addEventListener("input", drawListing);
byId("family-order").addEventListener("input", ({ target }) => { target.dataset.wanted = target.value; });
for (const id of ["common-filter", "determined-filter", "input-order", "family-order"]) byId(id).addEventListener("input", drawStep);
byId("clusters").addEventListener("toggle", drawStep);
byId("pause").addEventListener("click", () => {
  state.paused = !state.paused;
  byId("pause").setAttribute("aria-pressed", state.paused);
  showStatus(state.paused ? "Paused" : "Live");
});

let drawnWidth = document.body.clientWidth;
new ResizeObserver(() => {
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  requestAnimationFrame(drawAll);
}).observe(document.body);
darkScheme.addEventListener("change", drawAll);

show("controls", source.live);
if (source.live) poll();
else attempt(load);
