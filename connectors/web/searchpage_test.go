package web

import (
	"context"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/connectors/memory"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

// These tests of a series of results run in TestInChromium. The type search has the story that they expect.

func (b tab) goTo(generation int) {
	b.Helper()
	b.choose("#step", strconv.Itoa(generation))
	b.awaitStep(generation)
}

func (b tab) awaitStep(generation int) {
	b.Helper()
	b.await(textScript("#step-name") + `.match(/\d+$/)?.[0] === "` + strconv.Itoa(generation) + `"`)
}

// bandAt returns the family that the Muller plot shows just before a generation, at a share from the top.
func (b tab) bandAt(generation int, share float64) string {
	b.Helper()
	return evaluate[string](b, `((plot) => {
		plot.scrollIntoView({ block: "center" });
		const { left, top, width, height } = plot.getBoundingClientRect();
		const [x, y] = [left + width * `+strconv.Itoa(generation)+` / 11 - 2, top + height * `+strconv.FormatFloat(share, 'f', -1, 64)+`];
		return document.elementFromPoint(x, y).dataset.family ?? "";
	})(document.querySelector("#muller .outliers"))`)
}

func (b tab) colourOf(family string) string {
	b.Helper()
	return evaluate[string](b, `document.querySelector(`+strconv.Quote(card(family))+`).style.borderLeftColor`)
}

func testSearch(t *testing.T, browser context.Context) {
	b := open(t, browser, fileURL(reportOn(t, searchSubject, search{}.outcomes(t)...)))
	b.wantText("#story", "3 families appeared, 1 by splitting from another, and 2 died out", "became one family at generation 9", "f2 reached cost 440")
	b.wantText("#muller .label", "one family")
	b.wantText("#summary", "One family in 60 rows", "has converged")
	b.wantText("#lineages tbody", "f1 1 8 720 67%", "f3 f1 4 alive 590 100%", "f2 1 6 440 42%")
	b.wantText("#comparison", "f3 and f2 (at generation 6) differ in")

	// At generation 5 each family has a third, and f3 lies in the middle of its parent.
	for share, want := range map[float64]string{0.08: "f1", 0.33: "f3", 0.58: "f1", 0.85: "f2"} {
		if got := b.bandAt(5, share); got != want {
			t.Errorf("the Muller plot has %q at %v, want %s", got, share, want)
		}
	}

	colour, last := b.colourOf("f3"), evaluate[string](b, heatMapPixels)
	b.goTo(5)
	b.wantText("#headline", "3 families in 60 rows")
	b.wantText("#trends", "best 450")
	b.wantText(card("f3"), "split from f1 at generation 4", "33%")
	if b.colourOf("f3") != colour || b.colourOf("f1") == colour || evaluate[string](b, heatMapPixels) == last {
		t.Error("from step to step the heat map should change, and each family keep a colour of its own")
	}

	b.click(card("f3"))
	b.awaitText("#comparison", "f3 and f1 differ in 20 of 120 variables")
	b.wantCount("#muller .outline", 1)
	b.wantCount("#differences tbody tr", 20)
	b.wantText("#differences", "v0", "v19")
	b.checkLooks()
	b.choose("#compare-other", "f2")
	b.awaitText("#comparison", "f3 and f2 differ")

	b.goTo(0)
	b.wantText("#summary", "No family in 60 rows")
	b.wantText("#family-panel", "Family f3", "seen from generation 4 to generation 11")
	b.click(`#family [data-place="visit"]`)
	b.awaitStep(4)
	b.wantText(`.card[aria-pressed="true"]`, "f3")

	b.goTo(11)
	b.click(`#lineages [data-place="row f2"]`)
	b.awaitStep(6)
	b.click(`#muller .outliers`) // the middle of the plot
	b.await(`document.querySelector('.card[aria-pressed="true"]')?.dataset.place.match(/f[13]/)`)
}

func testSearchByKeyboard(t *testing.T, browser context.Context) {
	b := open(t, browser, fileURL(reportOn(t, searchSubject, search{}.outcomes(t)...)))
	b.tabTo("#play")
	b.press(kb.Enter)
	b.awaitText("#play", "Stop")
	b.awaitText("#play", "Play")
	b.awaitStep(11)

	b.tabTo("#step")
	b.press(kb.Home, strings.Repeat(kb.ArrowRight, 5))
	b.awaitStep(5)
	b.tabTo("#families .card")
	b.press(kb.End, kb.Enter)
	b.wantText("#family-title", "Family f2")
	b.wantText(":focus", "f2")
	b.tabTo("#compare-other")
	b.press(kb.End)
	b.awaitText("#comparison", "f2 and f3 differ")
	b.press(kb.Escape)
	b.wantCount(`.card[aria-pressed="true"]`, 0)
}

// By their names alone these three families would all have the first colour of the palette.
func testHues(t *testing.T, browser context.Context) {
	outcome := families(t, "", 3)
	for i, name := range []string{"f1", "f31", "f61"} {
		outcome.Result.Families[i].Name = name
	}
	b := open(t, browser, fileURL(reportOf(t, outcome)))
	if colours := map[string]bool{b.colourOf("f1"): true, b.colourOf("f31"): true, b.colourOf("f61"): true}; len(colours) != 3 {
		t.Errorf("three families that live together have the colours %v", colours)
	}
}

// Both families would like the first colour. It goes to f1, which is alone at first, although f11 becomes the larger.
func testHuesAfterAReload(t *testing.T, browser context.Context) {
	live, alone, both := NewLive(), families(t, "", 1), families(t, "", 2)
	alone.Result.Families[0].Name, both.Result.Families[0].Name, both.Result.Families[1].Name = "f1", "f11", "f1"
	server := httptest.NewServer(live)
	defer server.Close()
	publish(t, live, stepped(alone, 0))
	b := open(t, browser, server.URL)
	grown := families(t, "", 1)
	grown.Result.Families[0].Name = "f11"
	publish(t, live, stepped(grown, 1), stepped(grown, 2), stepped(both, 3))
	b.awaitStep(3)
	first, second := b.colourOf("f1"), b.colourOf("f11")

	b.do(chromedp.Reload())
	b.awaitStep(3)
	if b.colourOf("f1") != first || b.colourOf("f11") != second || first == second {
		t.Errorf("the colours %s and %s became %s and %s", first, second, b.colourOf("f1"), b.colourOf("f11"))
	}
}

func testLiveSearch(t *testing.T, browser context.Context) {
	outcomes, live := search{}.outcomes(t), searchSubject.NewLive()
	server := httptest.NewServer(live)
	defer server.Close()
	publish(t, live, outcomes[:5]...)
	b := open(t, browser, server.URL)
	b.wantCount("#muller .band", 3)
	b.click(card("f3"))
	colour := b.colourOf("f3")

	publish(t, live, outcomes[5:8]...)
	b.awaitStep(7)
	b.wantText(`.card[aria-pressed="true"]:focus`, "f3", "67%")
	if b.colourOf("f3") != colour {
		t.Error("the family changed its colour when it became the largest")
	}

	b.goTo(2)
	publish(t, live, outcomes[8:]...)
	b.awaitText("#story", "became one family")
	b.wantText("#stepper", "generation 2")
	b.wantText("#headline", "2 families")
	b.checkLooks()
	b.click("#newest")
	b.awaitStep(11)
}

// testExample takes the saved search of examples/ through the real pipeline. Its report.png is the picture in docs/.
func testExample(t *testing.T, browser context.Context) {
	subject := Subject{Input: "search.csv.gz", Objective: "cost", Step: "generation"}
	var table memory.Table
	check(t, files.Read(t.Context(), []string{filepath.Join(testenv.Root(), "examples", subject.Input)},
		files.Options{Selection: schemas.Selection{Objective: subject.Objective, Step: subject.Step}},
		func(_ string, rows *kernel.Batch) error { return table.Add(rows) }))
	path := filepath.Join(t.TempDir(), "search.html")
	report := subject.NewReport(path)
	config := pipeline.Config{Retention: kernel.Retention{Goal: kernel.Minimize}, Options: kernel.DefaultOptions(), Stepwise: true}
	check(t, pipeline.Run(t.Context(), config, table.Source(), report))
	check(t, report.Close())

	b := open(t, browser, fileURL(path))
	b.wantText("#story", "died out", "became one family")
	b.goTo(12)
	b.wantText("#headline", "5 families in 150 rows")
	b.checkLooks()
	height := evaluate[int64](b, `Math.round(document.getElementById("matrix-panel").getBoundingClientRect().bottom + scrollY + 12)`)
	b.do(chromedp.EmulateViewport(1280, height))
	b.save("report.png", chromedp.CaptureScreenshot())
}

func testMarkup(t *testing.T, browser context.Context) {
	const key = `</script><h1 class="made">key</h1>`
	s := search{family: `<u class=made>`, variable: `<b class="made">{{script}}&amp;`, id: `"><i class="made"><!--`, step: `<img class="made" src=x>`}
	subject := Subject{Input: `<s class="made">.csv`, Objective: `</title><q class="made">`, Step: `<em class="made">`}
	outcomes := s.outcomes(t)
	for i := range outcomes {
		outcomes[i] = renamed(outcomes[i], key)
	}
	outcomes = append(outcomes, renamed(outcomes[1], strings.Repeat("z", 500)))

	live := subject.NewLive()
	publish(t, live, outcomes...)
	server := httptest.NewServer(live)
	t.Cleanup(server.Close)
	for kind, address := range map[string]string{"markup-file": fileURL(reportOn(t, subject, outcomes...)), "markup-live": server.URL} {
		t.Run(kind, func(t *testing.T) {
			b := open(t, browser, address)
			b.goTo(5)
			b.click("#clusters-title")
			b.click(card(s.family + "f3"))
			b.choose("#compare-other", s.family+"f2")
			b.awaitText("#comparison", s.family+"f3 and "+s.family+"f2 differ")
			b.wantText("header", key, subject.Input, subject.Objective)
			b.wantText("#populations", key, "zzz…")
			b.wantText("#step-name", subject.Step+" "+s.step+"5")
			b.wantText("#family-panel", s.family+"f3", s.variable, s.id)
			for _, panel := range []string{"#families", "#differences", "#common", "#associations", "#chosen"} {
				b.awaitText(panel, s.variable)
			}
			b.click("#matrix")
			b.wantText("#readout", s.variable, s.id, s.family)
			b.wantCount(".made", 0)
			b.checkLooks()
		})
	}
}
