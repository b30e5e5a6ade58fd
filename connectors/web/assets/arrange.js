// The order of the heat map's rows and columns. Its groups are families, clusters, or the points of a front.

// The blocks of columns that belong to no single group. A group's own block has the group's place as its number.
const BLOCK = { backbone: -3, all: -2, most: -1, free: Number.MAX_SAFE_INTEGER };

// arrangeRows gives each row to the first group that has it as a member, or else to the first that it is near.
// A last band has the other rows. Within a band the best rows come first.
function arrangeRows({ matrix, goal }, groups) {
  const rows = upTo(matrix.ids.length).map((row) => {
    let band = groups.findIndex(({ roles }) => isMember(roles[row]));
    if (band < 0) band = groups.findIndex(({ roles }) => roles[row] !== "-");
    return { row, band: band < 0 ? groups.length : band, flip: Number(isFlipped(groups[band]?.roles[row])) };
  });
  const cost = ({ row }) => (goal === "maximize" ? -1 : 1) * (matrix.objectives?.[row] ?? 0);
  return rows.sort((a, b) => a.band - b.band || cost(a) - cost(b));
}

// describeColumns returns the columns in the order of the input, each with the block that it belongs to.
function describeColumns({ matrix, front }, groups, rows) {
  const widths = groups.map(() => 0);
  return upTo(matrix.names.length).map((column) => {
    const signature = groups.map(({ pattern }) => pattern[column]).join("");
    const ones = rows.reduce((sum, { row, flip }) => sum + (matrix.bit(row, column) ^ flip), 0);
    const place = matrix.backbone.pattern[column] !== "#" ? { block: BLOCK.backbone, value: matrix.backbone.pattern[column] }
      : front ? largestHolder(signature) : distinctHolder(signature, widths);
    return { column, signature, ones, ...place };
  });
}

// inBlocks orders columns so that groups show as blocks along the diagonal: the backbone, what all groups share,
// what most share, a block for each group, and what none holds.
function inBlocks(columns) {
  const descending = (a, b) => (a < b ? 1 : a > b ? -1 : 0);
  const block = (column) => Math.max(column.block, BLOCK.all);
  return columns.toSorted((a, b) => block(a) - block(b) || descending(a.value, b.value) || descending(a.signature, b.signature) || b.ones - a.ones);
}

// largestHolder orders the columns of a front, whose sets are often nested, as a staircase.
function largestHolder(signature) {
  const holder = Math.max(signature.lastIndexOf("0"), signature.lastIndexOf("1"));
  return holder < 0 ? { block: BLOCK.free } : { block: signature.length - 1 - holder, value: signature[holder] };
}

// distinctHolder gives a column to a group that it tells from the others: one that holds its rarer value.
// Of those it takes the group with the narrowest block so far, so that each group gets a block.
function distinctHolder(signature, widths) {
  const [zeros, ones] = ["0", "1"].map((value) => upTo(signature.length).filter((k) => signature[k] === value));
  const [value, holders] = ones.length === 0 || (0 < zeros.length && zeros.length < ones.length) ? ["0", zeros] : ["1", ones];
  if (holders.length === 0) return { block: BLOCK.free };
  if (holders.length === signature.length) return { block: BLOCK.all, value };
  if (2 * holders.length > signature.length) return { block: BLOCK.most, value };
  const block = leastBy(holders, (k) => widths[k]);
  widths[block]++;
  return { block, value };
}

