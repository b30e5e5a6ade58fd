// The Muller plot: each family is a band as thick as its share of the population, and one that split off grows
// from the middle of its parent's band. What the bands leave uncovered are the outliers.

// stackBands returns, for each family, the upper and lower edge at each moment, as shares from the top.
// A band encloses the family's descendants, which are painted over it. It starts and ends a moment beyond the
// family's life, with no thickness of its own.
function stackBands({ lineages, last }) {
  const bands = lineages.map((lineage) => ({ lineage, edges: [] }));
  const [enclosed, nextTop] = [new Float64Array(lineages.length), new Float64Array(lineages.length)];
  const descendantsFirst = lineages.toReversed();
  for (let index = 0; index <= last; index++) {
    enclosed.fill(0);
    for (const { place, shares, ancestor } of descendantsFirst) {
      enclosed[place] += shares.get(index) ?? 0;
      if (ancestor) enclosed[ancestor.place] += enclosed[place];
    }
    let rootTop = 0;
    for (const { place, shares, ancestor, first, last: end } of lineages) {
      const [own, top] = [shares.get(index) ?? 0, ancestor ? nextTop[ancestor.place] : rootTop];
      if (ancestor) nextTop[ancestor.place] += enclosed[place];
      else rootTop += enclosed[place];
      nextTop[place] = top + own / 2;
      if (first - 1 <= index && index <= end + 1) {
        const uncovered = enclosed[place] - own < 1e-9 ? own : own / 2;
        bands[place].edges.push({ index, top, bottom: top + enclosed[place], uncovered });
      }
    }
  }
  return bands;
}

// captionPlace returns the edge around which a band has the most room for its name, and that room as a share.
function captionPlace(edges, reach) {
  const roomAt = (i) => {
    const around = [edges[i - reach], edges[i], edges[i + reach]];
    if (around.includes(undefined)) return { edge: edges[i], room: 0 };
    const top = Math.max(...around.map((edge) => edge.top));
    const room = Math.min(...around.map((edge) => edge.top + edge.uncovered)) - top;
    return { edge: edges[i], room, middle: top + room / 2, offCentre: Math.abs(i / edges.length - 0.5) };
  };
  return leastBy(upTo(edges.length).map(roomAt), ({ room, offCentre = 0 }) => -room * (1 - offCentre / 2));
}

function drawMuller(frame, height, timeline, chosen) {
  const up = { title: "share of rows", ticks: [0, 0.5, 1], label: (share) => percent(share), share: (share) => share };
  const chart = new Chart(frame, height, timeline.axis(frame.clientWidth), up,
    "Muller plot of the families' shares over time. The table of lineages has its contents.");
  const point = (index, fromTop) => [timeline.position(index), 1 - Math.min(fromTop, 1)];
  chart.shape([point(0, 0), point(timeline.last, 0), point(timeline.last, 1), point(0, 1)], { class: "outliers" }, "outliers");

  const bands = stackBands(timeline);
  const outlineOf = (edges) => [...edges.map(({ index, top }) => point(index, top)), ...edges.toReversed().map(({ index, bottom }) => point(index, bottom))];
  for (const { lineage: { name, parent }, edges } of bands) {
    const attributes = { class: bands.length > 60 ? "band thin" : "band", fill: css(familyColour(name)), "data-family": name };
    chart.shape(outlineOf(edges), attributes, parent ? `${name}, from ${parent}` : name);
  }
  const outlined = bands.find(({ lineage }) => lineage.name === chosen);
  if (outlined) chart.shape(outlineOf(outlined.edges), { class: "outline" }, chosen);
  const reach = Math.floor((14 * timeline.last) / frame.clientWidth + 0.6);
  for (const { lineage: { name }, edges } of bands) {
    const { edge, room, middle = edge.top } = captionPlace(edges, reach);
    const fits = room * height >= 15;
    if (fits || name === chosen) chart.caption(point(edge.index, middle), abridged(name, 12), fits ? css(familyColour(name)) : undefined);
  }
  return chart;
}

