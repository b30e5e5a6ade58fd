// Where the page gets its data: from blocks in its own file, or from the server that sent it.
// A source returns the very same object for as long as the data is unchanged, and undefined for a view that it lacks.
// Without a number it gives a population's newest view, which is the one that has the history.

function fromBase64(text) {
  const characters = atob(text);
  return new Uint8Array(characters.length).map((_, i) => characters.charCodeAt(i));
}

// completed fills in what view.go leaves out to keep a view small.
function completed(view) {
  const { matrix } = view;
  if (matrix) {
    matrix.variables ??= upTo(view.variables);
    matrix.names ??= matrix.variables.map((variable) => `x${variable}`);
    const [cells, stride] = [fromBase64(matrix.cells), 8 * Math.ceil(matrix.names.length / 64)];
    matrix.bit = (row, column) => (cells[row * stride + (column >> 3)] >> (column & 7)) & 1;
  }
  return { families: [], sets: [], blocks: [], ...view };
}

// A group's roles have a letter for each row of the matrix. It is a capital where the row counts by its complement.
const isMember = (role) => role === "m" || role === "M";
const isFlipped = (role) => role === "M" || role === "N";

class FileSource {
  live = false;
  withoutPictures = "To stay small, this report has pictures only of the populations whose keys sort first.";
  #blocks = new Map();

  listing() { return this.#block("listing"); }
  view(handle, number) { return this.#block(number === undefined ? `view-${handle}` : `view-${handle}-${number}`, completed); }

  #block(id, prepare) {
    if (byId(id) && !this.#blocks.has(id)) {
      const packed = new Blob([fromBase64(byId(id).textContent)]).stream();
      this.#blocks.set(id, new Response(packed.pipeThrough(new DecompressionStream("gzip"))).json().then(prepare));
    }
    return this.#blocks.get(id);
  }
}

const KEPT_ANSWERS = 16;

class ServerSource {
  live = true;
  withoutPictures = "This population's result was dropped to save memory. Its pictures will come with its next result.";
  #answers = new Map(); // by address, with the one used last at the end

  // A long listing is fetched less often than the view: once a second for each 1,000 populations.
  async listing() {
    const last = this.#answers.get("page/listing");
    return Date.now() - last?.fetched < last?.data.populations.length ? last.data : this.#get("page/listing");
  }

  view(handle, number) { return this.#get(number === undefined ? `page/view/${handle}` : `page/view/${handle}/${number}`, completed); }

  // What the server has dropped meanwhile stays on the page for as long as it is in use.
  async #get(address, prepare) {
    let answer = this.#answers.get(address);
    const response = await fetch(address, { headers: answer ? { "If-None-Match": answer.tag } : {}, signal: AbortSignal.timeout(30_000) });
    if (response.ok) answer = { tag: response.headers.get("ETag"), data: await response.json().then(prepare) };
    else if (response.status !== 304 && response.status !== 404) throw new Error(`the server answered ${response.status}`);
    if (!answer) return undefined;
    this.#answers.delete(address);
    this.#answers.set(address, { ...answer, fetched: Date.now() });
    if (this.#answers.size > KEPT_ANSWERS) this.#answers.delete(this.#answers.keys().next().value);
    return answer.data;
  }
}

