package web

import (
	"context"
	"fmt"
	"math"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func TestInChromium(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"clusters": testClusters, "keyboard": testKeyboard, "diagonal": testDiagonal, "colours": testColours,
		"sample": testSample, "nothing": testNothingFound, "front": testFront, "live": testLive,
		"families": testFamilies, "no-family": testNoFamily, "weights": testWeights, "many": testManyFamilies, "wide": testManyVariables,
		"search": testSearch, "search-keyboard": testSearchByKeyboard, "search-live": testLiveSearch, "markup": testMarkup,
		"example": testExample, "hues": testHues, "reload": testHuesAfterAReload,
	} {
		t.Run(name, func(t *testing.T) { test(t, browser) })
	}
}

const heatMapPixels = `document.getElementById("matrix").toDataURL()`

func testClusters(t *testing.T, browser context.Context) {
	outcome := analyze(t, "", familyRows(5), withoutFamilies())
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	b.wantText("#summary", "5 clusters in 100 rows", "Variables 200", "Rows covered 100%", "Best objective 901")
	b.wantText("#determined", outcome.Result.Determined[0].Name)
	b.wantCount("#curves polyline", 5)
	b.wantCount("#curves .dot", 5)
	if note := b.text("#sample-note, #controls, #history-panel, #families-panel, #comparison-panel"); note != "" {
		t.Errorf("a whole matrix in a file shows %q", note)
	}

	for _, want := range []string{"905 904 903 902 901", "901 902 903 904 905"} {
		b.click(`#sets [data-place="column Best"]`)
		if got := b.text("#sets td:nth-child(4)"); got != want {
			t.Errorf("the sorted column is %s, want %s", got, want)
		}
	}

	plain := evaluate[string](b, heatMapPixels)
	b.click(`#sets [data-place="row 2"]`)
	cluster := outcome.Result.Clusters[2]
	b.wantText("#chosen-panel", fmt.Sprintf("Cluster 2: 20 rows with %d consistent", cluster.Consistent), "Members (20)")
	b.wantText("#curves .label", "stop at 20 rows")
	b.wantCount("#overlaps tbody tr", 4)
	if evaluate[string](b, heatMapPixels) == plain {
		t.Error("choosing a cluster did not change the heat map")
	}
	b.checkLooks()
}

func testKeyboard(t *testing.T, browser context.Context) {
	outcome := analyze(t, "", familyRows(3), withoutFamilies())
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	b.tabTo("#input-order")
	b.press(" ")
	b.tabTo("#matrix")
	b.press(kb.ArrowDown, kb.ArrowDown, kb.ArrowRight, kb.Enter)
	b.wantText("#readout", fmt.Sprintf("x1 = %d in row 56", outcome.Set.Row(56)[0]>>1&1)) // the second cheapest of cluster 0
	b.wantText("#chosen-title", "Cluster 0")

	b.tabTo("#sets td button")
	b.press(kb.End, kb.Enter)
	b.wantText("#chosen-title", "Cluster 2")
	b.press(kb.ArrowUp, " ")
	b.wantText("#chosen-title", "Cluster 1")
	b.press(kb.Escape)
	b.wantText("#chosen-title", "Backbone")

	b.tabTo("#determined-filter")
	b.press("no such name")
	b.wantText("#determined-note", "No name matches")
}

func testDiagonal(t *testing.T, browser context.Context) {
	const n, height, width = 3, 3, 4
	rows := &kernel.Batch{}
	for i := range height * n {
		row := make([]bool, n*width)
		for j := range row {
			row[j] = j%n == i%n
		}
		check(t, rows.Append(row))
	}
	b := open(t, browser, fileURL(reportOf(t, analyze(t, "", rows, kernel.Options{Alpha: 1}))))
	// The cursor reads the cells row by row, turning at each end.
	drawn := evaluate[[]bool](b, `[...Array(9 * 12).keys()].map((cell) => {
		const key = cell % 12 === 0 ? "ArrowDown" : Math.floor(cell / 12) % 2 ? "ArrowLeft" : "ArrowRight";
		document.getElementById("matrix").dispatchEvent(new KeyboardEvent("keydown", { key }));
		return document.getElementById("readout").textContent.includes(" = 1 ");
	})`)
	for cell, one := range drawn {
		row, column := cell/12, cell%12
		if row%2 == 1 {
			column = 11 - column
		}
		if one != (row/height == column/width) {
			t.Fatalf("the cell at %d, %d is outside its block", row, column)
		}
	}
}

// Lightness survives every kind of colour blindness, so it alone must tell a 1 from a 0, and text from its ground.
func testColours(t *testing.T, browser context.Context) {
	b := open(t, browser, fileURL(reportOf(t, families(t, "", 2))))
	luminance := func(name string) (sum float64) {
		hex := evaluate[string](b, `getComputedStyle(document.documentElement).getPropertyValue("--`+name+`").trim()`)
		for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
			channel, err := strconv.ParseUint(hex[1+2*i:][:2], 16, 8)
			check(t, err)
			sum += weight * math.Pow((float64(channel)/255+0.055)/1.055, 2.4)
		}
		return sum
	}
	pictures := map[string]bool{}
	for _, scheme := range []string{"light", "dark"} {
		b.look(scheme, 1280)
		pictures[evaluate[string](b, heatMapPixels)] = true
		pairs := map[[2]string]float64{
			{"text", "panel"}: 7, {"text", "mark-wash"}: 7, {"muted", "page"}: 4.5, {"accent", "accent-wash"}: 4.5, {"mark", "panel"}: 4.5,
			{"held-1", "held-0"}: 3, {"free-1", "free-0"}: 2.5, {"held-1", "free-1"}: 1.7, {"held-0", "free-0"}: 1.1, {"shared", "free-0"}: 3,
		}
		for place := range 10 {
			pairs[[2]string{fmt.Sprint("family-", place), "free-0"}] = 3
		}
		for pair, least := range pairs {
			one, other := luminance(pair[0])+0.05, luminance(pair[1])+0.05
			if contrast := max(one/other, other/one); contrast < least {
				t.Errorf("%s: the contrast of %v is %.2f, below %v", scheme, pair, contrast, least)
			}
		}
	}
	if len(pictures) != 2 {
		t.Error("the heat map did not follow the colour scheme")
	}
}

func testSample(t *testing.T, browser context.Context) {
	outcome := analyze(t, "", planted.Families(1, 3000, 2500, 20, 0.002), withoutFamilies())
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	b.wantText("#sample-note", "sample of 480 of 3,000 rows and 2,048 of 2,500 variables")
	b.checkLooks()
	b.click("#zoom")
	b.await(`document.getElementById("matrix").clientWidth > 6000`)
}

func testNothingFound(t *testing.T, browser context.Context) {
	outcome := analyze(t, "", planted.Uniform(1, 30, 50, 0.5), kernel.Options{MinConsistent: 50, MinSize: 2})
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	b.wantText("#notice", "No cluster was found")
	b.checkLooks()
}

func testFront(t *testing.T, browser context.Context) {
	rows := &kernel.Batch{Variables: 6, Bits: []uint64{0b000111, 0b000111, 0b001111, 0b110001}}
	set := analyze(t, "", rows, kernel.Options{}).Set
	front, err := set.Pareto(t.Context(), kernel.Problem{}, kernel.SolverOptions{Effort: kernel.Exact})
	check(t, err)
	front.Points[1].Optimal = false
	path := filepath.Join(t.TempDir(), "front.html")
	check(t, Subject{Input: "four.txt"}.WriteFrontReport(path, set, kernel.Mode01, front))

	b := open(t, browser, fileURL(path))
	b.wantText("#facts", "Points 3 2 proved", "Backbone 1")
	b.wantText("#title", "four.txt")
	b.wantText("#front .label", "ideal", "nadir")
	b.wantCount("#front .dot", 3)
	b.click("#front .dot.hollow")
	b.wantText("#chosen-title", "Point 1: 3 rows with 5 consistent variables")
	b.wantText("#overlaps tbody", "2 3 1 0", "0 2 5 0")
	b.checkLooks()
}

func testLive(t *testing.T, browser context.Context) {
	live := NewLive()
	server := httptest.NewServer(live)
	defer server.Close()
	b := open(t, browser, server.URL)
	b.wantText("#notice", "Waiting for the first result")

	clusters := func(key string, n int) pipeline.Outcome { return analyze(t, key, familyRows(n), withoutFamilies()) }
	publish(t, live, clusters("north", 6))
	b.awaitText("#headline", "6 clusters")
	b.tabTo("#sets td button")
	b.press(kb.ArrowDown, kb.Enter)

	lagging := clusters("north", 4)
	lagging.Lag = 1234
	publish(t, live, clusters("south", 2), lagging)
	b.awaitText("#headline", "4 clusters")
	b.wantText("#history figcaption", "backbone", "clusters 4", "objective best 921", "lag, in records 1,234")
	b.wantText("#chosen-title", "Cluster 1")
	b.wantText(":focus", "1")
	b.awaitText("#populations", "south")
	b.checkLooks()

	b.click("#populations tbody tr:last-child")
	b.awaitText("#title", "south")
	if key := evaluate[string](b, `fetch(document.getElementById("json").href).then((r) => r.json()).then((r) => r.population)`); key != "south" {
		t.Errorf("the link leads to the result of %q", key)
	}
	b.click("#pause")
	b.wantText("#status", "Paused")
	b.click("#pause")

	server.Close()
	b.awaitText("#status", "No connection")
	b.wantText("#headline", "2 clusters")
}
