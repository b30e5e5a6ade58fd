// Colours for what the style sheet cannot reach: the canvas, and a family wherever it appears.

const PALETTE_SIZE = 10;
const darkScheme = matchMedia("screen and (prefers-color-scheme: dark)");
const themeColours = new Map();

// themeColour returns a colour of the style sheet as its red, green and blue.
function themeColour(name) {
  const key = `${darkScheme.matches} ${name}`;
  if (!themeColours.has(key)) {
    const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
    themeColours.set(key, [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  }
  return themeColours.get(key);
}

const mix = (from, to, share) => from.map((channel, i) => Math.round(channel + share * (to[i] - channel)));
const css = (colour) => `rgb(${colour.join(" ")})`;

// tints has, for each family, a place in the palette and how far that colour is shaded.
let tints = new Map();

// tintByName goes through the palette as f1, f2 and so on do, in another shade on each round.
function tintByName(name) {
  const place = Math.max(Number(name.match(/\d{1,9}(?=\D*$)/)?.[0]) - 1, 0) || 0;
  return { hue: place % PALETTE_SIZE, shade: [0, 0.4, 0.2][Math.floor(place / PALETTE_SIZE) % 3] };
}

// The tab stores the tints of a live page, so that they outlast a reload. A browser may refuse that.
function storedTints(key) {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(key)));
  } catch {
    return new Map();
  }
}

function storeTints(key) {
  try {
    sessionStorage.setItem(key, JSON.stringify([...tints]));
  } catch {
    // They then last until the page is left.
  }
}

// assignTints gives families that live at the same time different hues, as far as there are enough, and serves the
// largest first. A family that has a tint keeps it while results arrive. Only a live page has a key to store them under.
function assignTints({ lineages, moments }, key) {
  const held = upTo(PALETTE_SIZE).map(() => new Float64Array(moments.length)); // the share that each hue has at each moment
  const clash = (hue, shares) => [...shares].reduce((sum, [index, share]) => sum + share * held[hue][index], 0);
  const earlier = key && tints.size === 0 ? storedTints(key) : tints;
  tints = new Map();
  for (const { name, shares } of lineages.toSorted((a, b) => earlier.has(b.name) - earlier.has(a.name) || b.area - a.area)) {
    const own = tintByName(name);
    const hue = leastBy(upTo(PALETTE_SIZE).map((i) => (own.hue + i) % PALETTE_SIZE), (one) => clash(one, shares));
    const tint = earlier.get(name) ?? { hue, shade: clash(hue, shares) > 0 ? own.shade : 0 };
    for (const [index, share] of shares) held[tint.hue][index] += share;
    tints.set(name, tint);
  }
  if (key) storeTints(key);
}

const forgetTints = () => tints.clear();

function familyColour(name) {
  const { hue, shade } = tints.get(name) ?? tintByName(name);
  return mix(themeColour(`family-${hue}`), themeColour("family-shade"), shade);
}

// faded sets a colour back beside a chosen one. In the dark scheme it gives grey, because darkened orange is brown.
const faded = (colour) => mix(mix(colour, themeColour("free-1"), darkScheme.matches ? 1 : 0.3), themeColour("panel"), darkScheme.matches ? 0.45 : 0.6);

function swatch(name) {
  const mark = html("i", { class: "swatch" });
  mark.style.background = css(familyColour(name));
  return mark;
}

const familyLabel = (name) => html("span", { class: "family" }, swatch(name), userText(name));

