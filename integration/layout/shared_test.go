package layout_test

import (
	"slices"
	"strings"
	"testing"
)

// shared gives, for each folder of the top-level internal folder, the first layer that may use it.
// Its packages may depend only on the layers before that one.
var shared = map[string]string{
	"atomicfile": "connectors",
	"bitvec":     "kernel",
	"demo":       "cmd",
	"framed":     "pipeline",
	"input":      "schemas",
	"natural":    "schemas",
	"progress":   "kernel",
	"suggest":    "schemas",
	"testing":    "integration", // and the tests of any layer
	"varnames":   "kernel",
}

// sharedFolderOf returns the folder of the top-level internal folder that holds a package, or "".
func sharedFolderOf(path string) string {
	rest, inside := strings.CutPrefix(path, module+"internal/")
	if !inside {
		return ""
	}
	folder, _, _ := strings.Cut(rest, "/")
	return folder
}

// Go lets only the top-level internal folder serve several layers. Any other private package sits in the layer that uses it.
func TestTheSharedFolderHoldsOnlyWhatSeveralLayersUse(t *testing.T) {
	users := map[string]map[string]bool{}
	for folder := range shared {
		users[folder] = map[string]bool{}
	}
	for path, imports := range goList(t, `{{join .Deps " "}} {{join .TestImports " "}} {{join .XTestImports " "}}`) {
		if folder := sharedFolderOf(path); folder != "" && users[folder] == nil {
			t.Errorf("%s belongs in the layer that uses it, or else in the table of shared folders", path)
		}
		for _, imported := range imports {
			if using := users[sharedFolderOf(imported)]; using != nil && folderOf(path) != "internal" {
				using[folderOf(path)] = true
			}
		}
	}
	for folder, using := range users {
		if len(using) < 2 {
			t.Errorf("internal/%s is used only by %v", folder, using)
		}
	}
}

func TestSharedFoldersKeepTheirPlaceAmongTheLayers(t *testing.T) {
	// A shared folder lies between its first layer and the one before.
	place := func(path string) int {
		if folder := sharedFolderOf(path); folder != "" {
			return 2*slices.Index(layers, shared[folder]) - 1
		}
		return 2 * slices.Index(layers, folderOf(path))
	}
	for path, imports := range goList(t, `{{join .Imports " "}}`) {
		for _, imported := range imports {
			if folderOf(imported) != "" && place(imported) > place(path) {
				t.Errorf("%s imports %s, which comes later", path, imported)
			}
		}
	}
}
