package manual_test

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

var (
	link       = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInSlugs = regexp.MustCompile(`[^\pL\pN _-]`)
	call       = regexp.MustCompile("(?m)(?:^ *|[|;&(] *|\\./|\\./cmd/|=\\S* +)quasi ([a-z]+)([^|;&#\n]*)")
	flag       = regexp.MustCompile(` (--[a-z][a-z0-9-]*)`)
)

func TestLinksLeadSomewhere(t *testing.T) {
	pages := readPages(t)
	anchors := map[string][]string{}
	for _, p := range pages {
		for _, match := range heading.FindAllStringSubmatch(p.prose, -1) {
			anchors[p.path] = append(anchors[p.path], strings.ReplaceAll(notInSlugs.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
		}
	}
	for _, p := range pages {
		for _, match := range link.FindAllStringSubmatch(p.prose, -1) {
			target, anchor := p.path, match[2]
			if match[1] != "" {
				target = path.Join(path.Dir(p.path), match[1])
			}
			if _, err := os.Stat(filepath.Join(testenv.Root(), target)); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.path, target)
			} else if anchor != "" && !slices.Contains(anchors[target], anchor) {
				t.Errorf("%s links to #%s, which is not a heading of %s", p.path, anchor, target)
			}
		}
	}
}

// checkCalls fails for each quasi command or flag in the script that the help does not list.
func checkCalls(t *testing.T, place, script string) {
	t.Helper()
	for _, match := range call.FindAllStringSubmatch(strings.ReplaceAll(script, "\\\n", " "), -1) {
		help, err := exec.Command(testenv.Binary(t), match[1], "--help").CombinedOutput()
		if err != nil {
			t.Errorf("%s: %s", place, help)
			continue
		}
		for _, name := range flag.FindAllStringSubmatch(match[2], -1) {
			if !strings.Contains(string(help), " "+name[1]+" ") {
				t.Errorf("%s: quasi %s has no flag %s", place, match[1], name[1])
			}
		}
	}
}

func TestCommandsThatAreNotRunExist(t *testing.T) {
	for _, p := range readPages(t) {
		for _, b := range p.blocks {
			if b.directive != "not run" {
				continue
			}
			for _, s := range b.steps() {
				checkCalls(t, p.path, s.script)
			}
		}
	}
}
