package layout_test

import (
	"slices"
	"testing"
)

func TestPropertyTestsAreSeeded(t *testing.T) {
	const seeded = module + "internal/testing/testenv/seeded"
	for path, imports := range goList(t, `{{join .TestImports " "}} {{join .XTestImports " "}}`) {
		if slices.Contains(imports, "pgregory.net/rapid") && !slices.Contains(imports, seeded) {
			t.Errorf("the tests of %s use rapid, so one of their files needs: import _ %q", path, seeded)
		}
		if slices.Contains(imports, "testing/quick") {
			t.Errorf("the tests of %s use testing/quick, which seeds itself from the clock: use rapid", path)
		}
	}
}
