// Package web shows results as a page: a self-contained report file, or a live page served over HTTP.
//
// Both come from the same code, in three steps:
//
//  1. While a reference set is at hand, a snapshot copies the little that the pictures need. This happens for every
//     result, on the pipeline's path, so it leaves all that it can to the next step.
//  2. A history keeps a few figures of each result, and the snapshots of some. When a file is written or a browser
//     asks, a snapshot becomes a view: the JSON that the script reads. A live page of many populations takes this
//     step at once, and keeps the view compressed, because that is smaller than the snapshot.
//  3. The script in assets/ draws views, and is the only part that knows about the screen.
//
// The tests drive the pages in Chromium. "go test -screenshots DIR" saves their pictures, among them the manual's report.png.
package web

// These limits bound a page's size and drawing time for any input. The page says when one applies.
const (
	maxPopulations  = 10_000
	maxGroups       = 200  // families, clusters, or points of a front
	maxRows         = 480  // of the heat map
	maxVariables    = 2048 // of the heat map; a multiple of 64
	maxHeld         = 2000 // common or strongly determined assignments
	maxAssociations = 50
	maxOverlaps     = 6 // listed for one set
	maxBlocks       = 100
	maxBlockNames   = 100
	maxTextBytes    = 80 // of an id, a key, a step or a name
)

// A Subject says what a page is about, in words that results do not carry. Any field may be empty.
type Subject struct {
	// Input names where the rows come from, such as a file or a topic.
	Input string
	// Objective names the column of objective values, such as "cost".
	Objective string
	// Step is the word for one step of a series, such as "generation".
	Step string
}
