package detect

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/quasi/quasi/internal/input/cell"
	"github.com/quasi/quasi/internal/input/format"
)

var all = slices.Concat(binary, ofTools, general)

// Names returns the values of --input-format, in order.
func Names() []string {
	known := []string{format.Baskets, format.Long}
	for _, f := range all {
		if f.Read != nil {
			known = append(known, f.Name)
		}
	}
	slices.Sort(known)
	return slices.Compact(known)
}

// Format returns the format that the options of a file name, or else the one that its content shows.
// Names of files count for little, since they mislead and standard input has none.
func Format(file *format.File) (*format.Format, error) {
	if file.Format != "" {
		if i := slices.IndexFunc(all, func(f *format.Format) bool { return f.Name == file.Format && f.Read != nil }); i >= 0 {
			return all[i], nil
		}
	}
	if found := first(binary, file); found != nil {
		return found, nil
	}
	if err := checkIsText(file); err != nil {
		return nil, err
	}
	// A flag that describes a table says that the file is one.
	if file.Format == "" && file.Separator == 0 && !file.HasLayout {
		for _, f := range ofTools {
			if (file.Header == "" || f.ObeysHeader) && f.Detect(file) {
				return f, nil
			}
		}
	}
	if file.Format == "" && markup.Match(file.Head()) {
		return nil, errors.New("this is HTML, or XML that is no solution of CPLEX: save the table as CSV")
	}
	if file.Separator != 0 {
		return general[len(general)-1], nil
	}
	return first(general, file), nil
}

var markup = regexp.MustCompile(`^\s*<(?i:\?xml|!doctype|html|table)[\s>]`)

func first(formats []*format.Format, file *format.File) *format.Format {
	for _, f := range formats {
		if f.Detect != nil && f.Detect(file) {
			return f
		}
	}
	return nil
}

// foreign formats are those that people try, each with the way out.
var foreign = []struct{ magic, refusal string }{
	{"PK\x03\x04", "this is a zip archive: unpack it, or save the table as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook in the old format or with a password: save it as plain .xlsx or as CSV"},
	{"\x89HDF", "this is an HDF5 file: save the table as Parquet or CSV"},
	{"MATLAB 5.0 MAT", "this is a MATLAB file: save the matrix with writematrix, or with numpy.save"},
	{"MATLAB 7.3 MAT", "this is a MATLAB file: save the matrix with writematrix, or with numpy.save"},
	{"SQLite format", "this is an SQLite database: export the table as CSV"},
	{"\x80\x04\x95", "this is a Python pickle: save the table as Parquet or CSV"},
	{"\x80\x05\x95", "this is a Python pickle: save the table as Parquet or CSV"},
	{"\x28\xb5\x2f\xfd", "the file is compressed with zstd: pipe it through zstdcat"},
	{"\xfd7zXZ", "the file is compressed with xz: pipe it through xzcat"},
	{"BZh91AY", "the file is compressed with bzip2: pipe it through bzcat"},
	{"\x1f\x8b", "the file is gzipped twice: unpack it once"},
	{"version https://git-lfs", "this is a Git LFS pointer, not the data: run git lfs pull"},
}

func checkIsText(file *format.File) error {
	const longestMagic, enough = 8, 1 << 12
	for _, other := range foreign {
		if file.StartsWith(other.magic) {
			return errors.New(other.refusal)
		}
	}
	if file.HasMagic("FEA1") {
		return errors.New("this is Feather version 1: write it again with a current pyarrow, pandas or Polars")
	}
	hasBinaryName := slices.ContainsFunc(binary, func(f *format.Format) bool { return slices.Contains(f.Suffixes, file.Suffix()) })
	if hasBinaryName && len(file.Peek(longestMagic)) < longestMagic {
		return fmt.Errorf("%w: the file has too few bytes for its format", cell.ErrIncomplete)
	}
	if head := file.Head(); bytes.IndexByte(head[:min(len(head), enough)], 0) >= 0 {
		return errors.New("this is neither text nor a binary format that can be read, or its first bytes are damaged")
	}
	return nil
}
