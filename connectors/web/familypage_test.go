package web

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// These tests of a single result's families run in TestInChromium.

func card(name string) string { return fmt.Sprintf(`#families [data-place=%q]`, "row "+name) }

func testFamilies(t *testing.T, browser context.Context) {
	rows, options := familyRows(3), kernel.DefaultOptions()
	rows.Bits = append(rows.Bits, planted.Uniform(7, 2, rows.Variables, 0.5).Bits...)
	rows.Objective = append(rows.Objective, 2000, 2001)
	options.Blocks = true
	outcome := analyze(t, "", rows, options)
	result := outcome.Result
	b := open(t, browser, fileURL(reportOn(t, searchSubject, outcome)))
	b.wantText("header", "search.csv", "minimizing cost")
	b.wantText("#summary", "3 families in 62 rows, with 2 outliers", "Best cost 941",
		fmt.Sprintf("All 3 families agree on %d of the 200 variables. Luck would give about %.0f, so this says little", len(findings.SharedByAll(result)), findings.SharedByLuck(result)))
	b.wantCount("#families .card", 3)
	if most := b.text("#common"); !strings.Contains(most, "2 of 3") || strings.Contains(most, "3 of 3") {
		t.Errorf("what most families share, but not all, is %.200q", most)
	}
	b.wantText("#associations-panel", "What goes with a lower cost", "association, not cause")
	b.wantCount("#blocks li", min(len(result.Blocks), maxBlocks))

	// The last row of the heat map is the worse outlier.
	b.tabTo("#matrix")
	evaluate[bool](b, `[1, 2, 3, 4, 5].every(() => !document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown", shiftKey: true, cancelable: true })))`)
	b.wantText("#readout", "in row 61 · objective 2,001")

	plain, family := evaluate[string](b, heatMapPixels), result.Families[1]
	b.click(card(family.Name))
	mark := family.Marks[0]
	b.wantText("#family-panel", "Family "+family.Name, fmt.Sprintf("%s = %d", mark.Name, mark.Value), "most typical row is "+family.Exemplar)
	if evaluate[string](b, heatMapPixels) == plain {
		t.Error("choosing a family did not change the heat map")
	}
	b.wantCount("#family-lists .ones bdi", 40)
	b.click("#family-lists .ones .more")
	b.wantCount("#family-lists .ones bdi", strings.Count(family.Pattern, "1"))

	b.click("#clusters-title")
	b.awaitText("#sets", family.Name)
	b.click(`#sets [data-place="row 0"]`)
	b.wantText("#cluster-legend", "consistent 1")
	b.click(card(family.Name))
	b.checkLooks()
}

func testNoFamily(t *testing.T, browser context.Context) {
	options := kernel.DefaultOptions()
	options.Size = 3
	b := open(t, browser, fileURL(reportOf(t, analyze(t, "", planted.Uniform(1, 60, 80, 0.5), options))))
	b.wantText("#summary", "No family in 60 rows", "clusters below may be chance")
	b.wantText("#sets-title", "Clusters")
	b.checkLooks()
}

func testWeights(t *testing.T, browser context.Context) {
	rows := familyRows(2)
	for i := range rows.Len() {
		rows.Weights = append(rows.Weights, float64(1+2*(i%2)))
	}
	b := open(t, browser, fileURL(reportOf(t, analyze(t, "", rows, kernel.DefaultOptions()))))
	b.wantText("#facts", "Weight 80")
	b.wantText(card("f1"), "75%", "20 rows, weight 60")
	b.click("#matrix")
	b.wantText("#readout", "· weight ")
}

func testManyFamilies(t *testing.T, browser context.Context) {
	b := open(t, browser, fileURL(reportOf(t, analyze(t, "", planted.Families(1, 1500, 400, 150, 0.01), kernel.DefaultOptions()))))
	b.wantCount("#families .card", 150)
	b.click(card("f140"))
	b.wantText("#comparison", "f140 and f1 differ in")
	b.checkLooks()
}

func testManyVariables(t *testing.T, browser context.Context) {
	outcome := analyze(t, "", planted.Families(1, 30, 100_000, 3, 0.01), kernel.DefaultOptions())
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	distance := where(outcome.Result.Families[0].Consensus, '1').distance(where(outcome.Result.Families[1].Consensus, '1'))
	b.wantText("#comparison-panel", fmt.Sprintf("differ in %d,%03d of 100,000 variables", distance/1000, distance%1000), "The page holds")
	b.wantText("#sample-note", "2,048 of 100,000 variables")
	b.checkLooks()
}
