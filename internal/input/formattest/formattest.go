// Package formattest tests a format by itself, without the stages that choose columns and pack bits.
package formattest

import (
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
)

// A Case is some files of a format, and what reading them must give.
type Case struct {
	Name  string
	Files []string
	// Want has the names of the variables if they have any, and then the rows, all parted by " | ".
	// A row is its bits and then its other cells, such as "objective=3".
	Want string
	// Note and Error are parts of a note and of the error. Without Note there must be none.
	Note, Error string
	// Path and Options are those of each file.
	Path    string
	Options format.Options
}

// Run checks the cases, with both kinds of line end. The format must detect the first file of each that has a Want.
func Run(t *testing.T, f format.Format, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			c.check(t, f)
			if !strings.ContainsRune(c.Files[0], 0) {
				c.Files = slices.Clone(c.Files)
				for i, text := range c.Files {
					c.Files[i] = strings.ReplaceAll(text, "\n", "\r\n")
				}
				c.check(t, f)
			}
		})
	}
}

func (c *Case) check(t *testing.T, f format.Format) {
	t.Helper()
	if c.Want != "" && c.Options.Format == "" && !f.Detect(c.file(0)) {
		t.Error("the format was not detected")
	}
	sink, err := c.read(f)
	if got := sink.String(); err == nil && got != c.Want {
		t.Errorf("read\n%s\nwant\n%s", got, c.Want)
	}
	if (err != nil) != (c.Error != "") || err != nil && !strings.Contains(err.Error(), c.Error) {
		t.Errorf("the error is %v, want %q", err, c.Error)
	}
	if notes := strings.Join(sink.Notes, "\n"); err == nil && (notes != "") != (c.Note != "") || !strings.Contains(notes, c.Note) {
		t.Errorf("the notes are %q, want %q", notes, c.Note)
	}
}

func (c *Case) file(i int) *format.File {
	options := c.Options
	options.Several = options.Several || len(c.Files) > 1
	return format.FromBytes(c.Path, []byte(c.Files[i]), options)
}

func (c *Case) read(f format.Format) (*Sink, error) {
	sink := new(Sink)
	for i := range c.Files {
		sink.Pool.Open("file" + strconv.Itoa(i))
		if err := f.Read(c.file(i), sink); err != nil {
			return sink, err
		}
	}
	return sink, sink.Flush()
}

// Others checks that a format leaves the texts to other formats.
func Others(t *testing.T, f format.Format, options format.Options, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if f.Detect(format.FromBytes("", []byte(text), options)) {
			t.Errorf("%s takes %q", f.Name, text)
		}
	}
}

// Detects checks that a format takes the texts, such as those whose first line is longer than a file's head.
func Detects(t *testing.T, f format.Format, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !f.Detect(format.FromBytes("", []byte(text), format.Options{})) {
			t.Errorf("%s does not take %.60q", f.Name, text)
		}
	}
}

// Fuzz feeds a format variations of the cases. Whatever it accepts must be rows of bits of one width.
func Fuzz(fuzzer *testing.F, f format.Format, cases []Case) {
	addSeeds(fuzzer, cases)
	fuzzer.Fuzz(func(t *testing.T, data []byte) {
		sink, err := Read(t, f, string(data))
		if err != nil {
			return
		}
		for _, bits := range sink.Bits {
			if strings.Trim(bits, "01") != "" || len(bits) != len(sink.Bits[0]) || sink.Names != nil && len(bits) != len(sink.Names) {
				t.Fatalf("the row %q does not fit %q and the names %q", bits, sink.Bits[0], sink.Names)
			}
		}
	})
}

// FuzzTables is Fuzz for a format that leaves it to the later stages to judge its cells.
func FuzzTables(fuzzer *testing.F, f format.Format, cases []Case) {
	addSeeds(fuzzer, cases)
	fuzzer.Fuzz(func(t *testing.T, data []byte) { _, _ = Read(t, f, string(data)) })
}

func addSeeds(fuzzer *testing.F, cases []Case) {
	for _, c := range cases {
		for _, text := range c.Files {
			fuzzer.Add([]byte(text))
		}
	}
}

// Read shows a file to Detect, and reads it whatever the answer. It checks that an error is short enough to print.
func Read(t *testing.T, f format.Format, content string) (*Sink, error) {
	t.Helper()
	const longest = 2000
	c := Case{Files: []string{content}}
	f.Detect(c.file(0))
	f.Detect(format.FromBytes("", []byte(content), format.Options{Several: true, Previous: f.Name}))
	sink, err := c.read(f)
	if err != nil && len(err.Error()) > longest {
		t.Errorf("the error has %d bytes: %.200v", len(err.Error()), err)
	}
	return sink, err
}

// Refuses checks that read fails with the given words, and that it allocates little before it does.
func Refuses(t *testing.T, words string, read func() error) {
	t.Helper()
	const most = 64 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := read()
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %.300v, want %q", err, words)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > most {
		t.Errorf("%d MiB were allocated, want at most %d", allocated>>20, most>>20)
	}
}
