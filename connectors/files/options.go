package files

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quasi/quasi/internal/input"
	"github.com/quasi/quasi/internal/input/detect"
	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/roles"
	"github.com/quasi/quasi/schemas"
)

// Options say how files are read. The zero value detects everything and stops at the first bad row.
type Options struct {
	Selection schemas.Selection
	// Format names the format of all files, as --input-format does.
	Format string
	// Header is "yes" or "no". Separator is one character, "tab" or "space". Comment starts the lines that are no rows,
	// or is "none". Charset names an encoding, such as "cp1251". Each overrules a guess about text.
	Header, Separator, Comment, Charset string
	// Sheet names the sheet of a workbook.
	Sheet string
	// Transpose says that each solution is a column.
	Transpose bool
	// OneHot makes a variable called gene=value of each value of each gene.
	OneHot bool
	// SkipBadRows leaves out and counts the rows that would otherwise be errors.
	SkipBadRows bool
	// Renumber lets rows without an id close up over skipped ones. Otherwise each keeps its position as its id.
	Renumber bool
	// Live passes on the rows of a pipe as they come. Its columns are then judged by the rows of the first half second.
	Live bool
	// Stepwise passes on one batch for each Arrow record or JSON value, even an empty one, as soon as it is complete.
	// A file of any other format is one batch.
	Stepwise bool
	// ByColumns lets a lone Parquet file with a column for each variable come as one batch of [kernel.Columns].
	// That is the fastest way into a reference set that keeps all rows.
	ByColumns bool
	// SuggestSteps adds a note that suggests --by for a column such as "generation".
	SuggestSteps bool
	// Stdin is read for the path "-". Nil stands for os.Stdin.
	Stdin io.Reader
	// Note, if set, is told in one line what was taken and what was ignored, and later what was skipped.
	Note func(string)
	// Progress, if set, is told how many bytes were read and how many there are, or -1 if that is unknown.
	Progress func(done, total int64)
}

// Validate reports options that no input could satisfy.
func (o *Options) Validate() error {
	shapes := slices.DeleteFunc([]bool{o.Transpose, o.OneHot, o.Selection.Layout != "", o.Format == format.Long || o.Format == format.Baskets},
		func(given bool) bool { return !given })
	switch {
	case o.Format != "" && !slices.Contains(detect.Names(), o.formatName()):
		return fmt.Errorf("--input-format %q is not one of %s", o.Format, strings.Join(detect.Names(), ", "))
	case o.Header != "" && o.Header != "yes" && o.Header != "no":
		return fmt.Errorf("--header is yes or no, not %q", o.Header)
	case o.Separator != "" && o.separator() == 0:
		return fmt.Errorf("--separator is tab, space or one punctuation mark, not %q", o.Separator)
	case len(shapes) > 1:
		return errors.New("--transpose, --one-hot, --layout and --input-format long or baskets each give the rows a shape: choose one")
	case o.Stepwise && len(shapes) > 0 && o.Selection.Layout == "":
		return errors.New("--by batch answers before the input ends, but with this shape the variables are known only then")
	case o.Charset != "":
		if _, err := format.Charset(o.Charset); err != nil {
			return err
		}
	}
	return o.Selection.Validate()
}

// formatName lets a format go by the suffixes that people know it by.
func (o *Options) formatName() string {
	usual := map[string]string{"csv": "text", "tsv": "text", "txt": "text", "jsonl": "json", "ndjson": "json", "feather": "arrow"}
	return cmp.Or(usual[o.Format], o.Format)
}

// separator returns 0 for one that is not given, or not valid.
func (o *Options) separator() byte {
	given := cmp.Or(map[string]string{"tab": "\t", `\t`: "\t", "space": " "}[o.Separator], o.Separator)
	if len(given) != 1 || !strings.Contains("\t ,;|:~^&/\\=!@$%*_#", given) {
		return 0
	}
	return given[0]
}

func (o *Options) forReader(several, alone bool) input.Options {
	return input.Options{
		Selection: roles.SelectionOf(o.Selection), KeepPositions: !o.Renumber, SuggestSteps: o.SuggestSteps, Note: o.Note,
		ByColumns: o.ByColumns && !several,
		File: format.Options{
			Format: o.formatName(), Header: o.Header, Separator: o.separator(), Comment: o.Comment, Charset: o.Charset, Sheet: o.Sheet,
			SkipBadRows: o.SkipBadRows, Transpose: o.Transpose, Categorical: o.OneHot,
			Several: several || alone, Alone: alone, Live: o.Live || o.Stepwise, Stepwise: o.Stepwise,
		},
	}
}
