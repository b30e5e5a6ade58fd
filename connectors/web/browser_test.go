package web

import (
	"context"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/quasi/quasi/internal/testing/testenv"
)

var screenshots = flag.String("screenshots", "", "save pictures of the pages in this folder")

// patience is long because test machines are often overloaded.
const patience = 3 * time.Minute

// startBrowser starts a headless Chromium that can resolve no name, and ends it with the test.
func startBrowser(t *testing.T) context.Context {
	program := testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(stop)
	browser, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	check(t, chromedp.Do(browser))
	return browser
}

// A tab fails its test when its page throws, breaks its own policy, or asks for anything from elsewhere.
type tab struct {
	*testing.T
	ctx context.Context
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

func open(t *testing.T, browser context.Context, address string) tab {
	ctx, closeTab := chromedp.NewContext(browser)
	var mutex sync.Mutex
	var faults []string
	check(t, chromedp.Listen(ctx, func(event any) {
		if fault := faultIn(event, address); fault != "" {
			mutex.Lock()
			defer mutex.Unlock()
			faults = append(faults, fault)
		}
	}))
	t.Cleanup(func() {
		closeTab()
		mutex.Lock()
		defer mutex.Unlock()
		if len(faults) > 0 {
			t.Errorf("the page had faults:\n%s", strings.Join(faults, "\n"))
		}
	})
	b := tab{t, ctx}
	b.look("light", 1280)
	b.do(chromedp.Navigate(address))
	b.await(`document.querySelector("#facts dd, #notice:not(:empty)")`)
	return b
}

func faultIn(event any, address string) string {
	switch event := event.(type) {
	case *runtime.EventExceptionThrown:
		return event.ExceptionDetails.Text + " " + event.ExceptionDetails.Exception.Description
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" && event.Entry.Source != "network" {
			return event.Entry.Text
		}
	case *network.EventRequestWillBeSent:
		if target := event.Request.URL; !strings.HasPrefix(target, address) && !strings.HasPrefix(target, "data:") {
			return "a request for " + target
		}
	}
	return ""
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	check(b, chromedp.Do(ctx, steps...))
}

func evaluate[T any](b tab, script string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	check(b, err)
	return value
}

// await waits until a script gives a true value.
func (b tab) await(condition string) {
	b.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("%s never came true on this page:\n%s", condition, b.text("body"))
		}
	}
}

func (b tab) awaitText(selector, want string) {
	b.Helper()
	b.await(textScript(selector) + ".includes(" + strconv.Quote(want) + ")")
}

func textScript(selector string) string {
	return `[...document.querySelectorAll(` + strconv.Quote(selector) + `)].filter((e) => e.checkVisibility()).map((e) => e.innerText ?? e.textContent).join(" ").replace(/\s+/g, " ").trim()`
}

// text returns the visible text of all elements that match, with single spaces.
func (b tab) text(selector string) string {
	b.Helper()
	return evaluate[string](b, textScript(selector))
}

func (b tab) wantText(selector string, wanted ...string) {
	b.Helper()
	got := b.text(selector)
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			b.Errorf("%s should show %q, but shows %.500q", selector, want, got)
		}
	}
}

func (b tab) wantCount(selector string, want int) {
	b.Helper()
	if got := evaluate[int](b, `document.querySelectorAll(`+strconv.Quote(selector)+`).length`); got != want {
		b.Errorf("%d elements match %s, want %d", got, selector, want)
	}
}

func (b tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b tab) press(keys ...string) {
	b.Helper()
	b.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// choose gives a slider or a list a value, as a drag or a pick would.
func (b tab) choose(selector, value string) {
	b.Helper()
	evaluate[bool](b, `((control) => {
		control.value = `+strconv.Quote(value)+`;
		return ["input", "change"].every((type) => control.dispatchEvent(new Event(type)));
	})(document.querySelector(`+strconv.Quote(selector)+`))`)
}

// tabTo presses Tab until an element that matches has the focus.
func (b tab) tabTo(selector string) {
	b.Helper()
	for range 60 {
		b.press("\t")
		if evaluate[bool](b, `document.activeElement.matches(`+strconv.Quote(selector)+`)`) {
			return
		}
	}
	b.Fatalf("Tab does not reach %s", selector)
}

// look sets the colour scheme and the width of the window, and waits for the page to be drawn again.
func (b tab) look(scheme string, width int64) {
	b.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	check(b, err)
	b.do(chromedp.EmulateViewport(width, 900))
	evaluate[bool](b, `(async () => { for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame); return true; })()`)
}

// save takes a picture, if the flag -screenshots names a folder for it.
func (b tab) save(name string, shoot chromedp.Action[[]byte]) {
	b.Helper()
	if *screenshots != "" {
		picture, err := chromedp.Run(b.ctx, shoot)
		check(b, err)
		check(b, os.WriteFile(filepath.Join(*screenshots, name), picture, 0o644))
	}
}

// checkLooks checks that the page fits a wide and a narrow window in both schemes, and takes the screenshots.
func (b tab) checkLooks() {
	b.Helper()
	for _, width := range []int64{360, 1280} {
		for _, scheme := range []string{"dark", "light"} {
			b.look(scheme, width)
			if excess := evaluate[int](b, `document.documentElement.scrollWidth - document.documentElement.clientWidth`); excess > 0 {
				b.Errorf("the page is %d pixels too wide for a window of %d", excess, width)
			}
			b.save(filepath.Base(b.Name())+"-"+scheme+"-"+strconv.FormatInt(width, 10)+".png", chromedp.FullScreenshot(100))
		}
	}
	if text := b.text("body"); strings.Contains(text, "undefined") || strings.Contains(text, "NaN") || strings.Contains(text, "null") || strings.Contains(text, "false") {
		b.Errorf("the page shows a missing value:\n%s", text)
	}
}
