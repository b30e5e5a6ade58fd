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

// familyColour depends on the name alone, so a family has one colour at every step, on every page, and after a reload.
// Each round through the palette takes another shade of it.
function familyColour(name) {
  const place = Math.max(Number(name.match(/\d{1,9}(?=\D*$)/)?.[0]) - 1, 0) || 0;
  const colour = themeColour(`family-${place % PALETTE_SIZE}`);
  return mix(colour, themeColour("family-shade"), [0, 0.4, 0.2][Math.floor(place / PALETTE_SIZE) % 3]);
}

// faded sets a colour back beside a chosen one. It goes by way of grey, because orange that is only darkened turns brown.
const faded = (colour) => mix(mix(colour, themeColour("free-1"), darkScheme.matches ? 0.8 : 0.3), themeColour("panel"), 0.6);

function swatch(name) {
  const mark = html("i", { class: "swatch" });
  mark.style.background = css(familyColour(name));
  return mark;
}

const familyLabel = (name) => html("span", { class: "family" }, swatch(name), userText(name));

