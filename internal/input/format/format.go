// Package format says what a file format must provide, and gives it the file as bytes or as text.
// Each format is a package below this one, and a line in the table of package detect.
package format

import "github.com/quasi/quasi/internal/input/cell"

// A Format is a way in which files store solutions.
type Format struct {
	// Name is its value of --input-format.
	Name string
	// Suffixes mark the files of a folder that are read, in lower case and with their dot.
	Suffixes []string
	// Detect reports whether a file has the format. It may look at the file's name, StartsWith and Head, but must not read.
	// It is nil for a format that is only ever asked for by name.
	Detect func(file *File) bool
	// Read hands all of a file to the sink. With --input-format it gets files that Detect has not seen.
	// Its errors name the line or the place, but not the file.
	Read func(file *File, sink cell.Sink) error
	// ObeysHeader says that --header does not rule the format out, as it does the other texts of tools.
	ObeysHeader bool
	// Choose, if set, may revise what is read of a folder. It gets the names of all entries, and of the files and
	// subfolders that were chosen so far, in natural order. It returns paths relative to the folder.
	Choose func(folder string, entries, chosen []string) ([]string, error)
}

// The values of --input-format that name the shape of a table, whatever its format.
const (
	// Long has a row for each value of each solution.
	Long = "long"
	// Baskets lists, for each solution, the names of the variables that are 1.
	Baskets = "baskets"
)

// Options overrule what formats would guess. The zero value leaves everything to them.
type Options struct {
	// Format is the name of a format.
	Format string
	// Header is "yes" or "no".
	Header string
	// Separator stands between fields. A space stands for any run of spaces and tabs.
	Separator byte
	// Comment starts the lines that are no rows, or is "none".
	Comment string
	// Charset names the encoding of text.
	Charset string
	// Sheet names the sheet of a workbook.
	Sheet string

	// Named are the columns that flags name for the id, the objective, the weight and the step.
	Named []string
	// SkipBadRows says that a row which cannot be parsed should be passed on as a bad one, if reading can go on after it.
	SkipBadRows bool
	// HasLayout says that each solution is packed bytes or a list of positions.
	HasLayout bool
	// Transpose says that the solutions are columns.
	Transpose bool
	// Categorical says that the values are not bits, but any numbers or words.
	Categorical bool
	// Variables is the width of a row, if the user gave it.
	Variables int
	// Columns are the patterns of --columns, for a container that holds several arrays or tables.
	Columns []string
	// Several says that other files are read with this one, and Previous names the format of the one before, if any.
	// They help to tell a short file with one solution from a table.
	Several  bool
	Previous string
	// Alone says that each of those files has a reader of its own, which cannot wait for the others.
	Alone bool
	// Live says that the writer may pause, and that rows should be passed on as they come.
	Live bool
	// Stepwise says that the writer may wait for an answer after each message, so nothing after one may be waited for.
	Stepwise bool
}
