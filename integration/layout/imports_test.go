// Package layout_test holds the import directions of docs/architecture.md.
package layout_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

const module = "github.com/quasi/quasi/"

// layers may each depend on themselves and those before them.
var layers = []string{"kernel", "schemas", "pipeline", "connectors", "cmd", "integration"}

// goList returns, for each package, the words that the template gives for it.
func goList(t *testing.T, template string) map[string][]string {
	t.Helper()
	list := exec.Command("go", "list", "-f", "{{.ImportPath}} "+template, "./...")
	list.Dir = testenv.Root()
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		words := strings.Fields(line)
		packages[words[0]] = words[1:]
	}
	if packages[module+"kernel"] == nil {
		t.Fatalf("go list did not name the kernel:\n%s", output)
	}
	return packages
}

// folderOf returns the top folder of one of our packages, and "" for any other.
func folderOf(path string) string {
	rest, ours := strings.CutPrefix(path, module)
	if !ours {
		return ""
	}
	folder, _, _ := strings.Cut(rest, "/")
	return folder
}

func TestDependenciesGoOneWay(t *testing.T) {
	// Indirect dependencies count too, so the shared internal folder is no way round.
	for path, dependencies := range goList(t, `{{join .Deps " "}}`) {
		layer := slices.Index(layers, folderOf(path))
		if layer < 0 {
			if folder := folderOf(path); folder != "internal" && folder != "examples" {
				t.Errorf("%s is in no layer", path)
			}
			continue
		}
		for _, dependency := range dependencies {
			if slices.Index(layers, folderOf(dependency)) > layer {
				t.Errorf("%s depends on %s, which is in a later layer", path, dependency)
			}
		}
	}
}

func TestTheInnerLayersKeepAwayFromTheOutside(t *testing.T) {
	outside := []string{"os", "net", "syscall"}
	forbidden := map[string][]string{"kernel": append([]string{"time", "log"}, outside...), "schemas": outside, "pipeline": outside}
	for path, imports := range goList(t, `{{join .Imports " "}}`) {
		for _, imported := range imports {
			root, _, _ := strings.Cut(imported, "/")
			isLibrary := strings.Contains(root, ".") && folderOf(imported) == ""
			if slices.Contains(forbidden[folderOf(path)], root) ||
				folderOf(path) == "kernel" && isLibrary && !strings.HasPrefix(imported, "github.com/apache/arrow/") {
				t.Errorf("%s imports %s", path, imported)
			}
		}
	}
}
