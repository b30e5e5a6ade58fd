// Package manual_test runs the commands that the README and the docs show.
//
// A page runs from top to bottom in a folder of its own, with a copy of examples/ and integration/.
// A block marked sh must succeed. In a block marked console, the lines after each "$ " command must match
// its output, where … matches anything and spacing is ignored. A comment above a block changes that:
//
//	<!-- file: NAME -->       saves the block, in any language, as a file
//	<!-- until: TEXT -->      leaves it running once it has printed TEXT, and interrupts it at the page's end
//	<!-- status: N -->        expects that exit status
//	<!-- not run: REASON -->  only checks that the quasi commands and flags in it exist
//
// Free ports take the place of 8080 and 9092. The test starts a broker for localhost:9092, unless the page
// starts its own with --port 9092. A block that runs may name no other address.
package manual_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

type page struct {
	path   string // from the root of the checkout
	prose  string
	blocks []block
}

type block struct {
	line           int
	language, text string
	// directive and argument are the two halves of the comment above the block.
	directive, argument string
}

// A step is a script, with the output that the page shows for it, if any.
type step struct{ script, shown string }

func readPages(t *testing.T) (pages []page) {
	t.Helper()
	root := os.DirFS(testenv.Root())
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case path != "." && isGenerated(entry):
			return fs.SkipDir
		case filepath.Ext(path) == ".md":
			text, err := fs.ReadFile(root, path)
			pages = append(pages, parsePage(path, string(text)))
			return err
		}
		return nil
	})
	if err != nil || len(pages) == 0 {
		t.Fatalf("found %d pages: %v", len(pages), err)
	}
	return pages
}

var generatedName = regexp.MustCompile(`^(\..*|__pycache__|.*\.egg-info|build|dist|target|testdata|venv)$`)

func isGenerated(entry fs.DirEntry) bool {
	return entry.IsDir() && generatedName.MatchString(entry.Name())
}

var directiveComment = regexp.MustCompile(`^<!-- (file|until|status|not run): (.+?) -->$`)

func parsePage(path, text string) page {
	p := page{path: path}
	var open *block
	var above, indent string
	for i, line := range strings.Split(text, "\n") {
		trimmed := strings.TrimSpace(line)
		language, isFence := strings.CutPrefix(trimmed, "```")
		switch {
		case isFence && open == nil:
			open, indent = &block{line: i + 1, language: language}, line[:strings.Index(line, "`")]
			if match := directiveComment.FindStringSubmatch(above); match != nil {
				open.directive, open.argument = match[1], match[2]
			}
		case isFence:
			p.blocks, open, above = append(p.blocks, *open), nil, ""
		case open != nil:
			open.text += strings.TrimPrefix(line, indent) + "\n"
		case trimmed != "":
			p.prose, above = p.prose+line+"\n", trimmed
		}
	}
	return p
}

func (b block) steps() (steps []step) {
	switch b.language {
	case "sh", "bash", "shell":
		return []step{{script: b.text}}
	case "console":
		continued := false
		for line := range strings.Lines(b.text) {
			command, isCommand := strings.CutPrefix(line, "$ ")
			switch {
			case continued:
				steps[len(steps)-1].script += line
			case isCommand:
				steps = append(steps, step{script: command})
			case len(steps) > 0:
				steps[len(steps)-1].shown += line
			}
			continued = (continued || isCommand) && (strings.HasSuffix(line, "\\\n") || strings.HasSuffix(line, "|\n"))
		}
	}
	return steps
}

// matches reports whether the output is what a page shows of it.
func matches(shown, output string) bool {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(squeeze(shown)), "…", ".*") + "$"
	return regexp.MustCompile(pattern).MatchString(squeeze(output))
}

func TestParsing(t *testing.T) {
	p := parsePage("p.md", "Text\n<!-- until: ready -->\n  ```console\n  $ a \\\n   b\n  out\n  $ c\n  ```\n```text\n$ d\n```\n")
	if len(p.blocks) != 2 || p.blocks[0].argument != "ready" || p.blocks[1].directive != "" || p.blocks[1].steps() != nil {
		t.Fatalf("blocks: %+v", p.blocks)
	}
	if got, want := p.blocks[0].steps(), []step{{"a \\\n b\n", "out\n"}, {"c\n", ""}}; !reflect.DeepEqual(got, want) {
		t.Errorf("steps: %q, want %q", got, want)
	}
	for shown, want := range map[string]bool{"a 1\nb 2\nc 3": true, "a  1\n…\n": true, "…b 2…": true, "a 1": false, "a 2…": false} {
		if matches(shown, "a 1\nb 2\nc 3\n") != want {
			t.Errorf("matching %q is not %v", shown, want)
		}
	}
}
