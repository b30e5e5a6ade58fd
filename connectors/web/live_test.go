package web

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

func get(live *Live, target string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	live.ServeHTTP(response, httptest.NewRequest(http.MethodGet, target, nil))
	return response
}

func decoded[T any](t *testing.T, response *httptest.ResponseRecorder) (value T) {
	t.Helper()
	check(t, json.Unmarshal(response.Body.Bytes(), &value))
	return value
}

func TestTheNewestResultIsServedAsItIsPublished(t *testing.T) {
	const key = "a/b?c=<d> é"
	live, old, keyed, newest := NewLive(), families(t, key, 2), families(t, key, 3), families(t, "", 4)
	if status := get(live, "/api/result").Code; status != http.StatusNotFound {
		t.Errorf("the status before any result is %d", status)
	}
	publish(t, live, old, keyed, newest)
	for target, want := range map[string]pipeline.Outcome{
		"/api/result":             newest,
		"/api/result?population=": newest,
		"/api/result?population=" + url.QueryEscape(key): keyed,
		"/page/result/" + handleOf(key):                  keyed,
	} {
		documents, err := want.Result.Encode(0)
		check(t, err)
		response := get(live, target)
		if response.Body.String() != string(documents[0])+"\n" || response.Header().Get("Content-Type") != "application/json" {
			t.Errorf("%s gave %v %.200s", target, response.Header(), response.Body)
		}
	}
}

func TestStatuses(t *testing.T) {
	live, outcome := NewLive(), families(t, "", 2)
	publish(t, live, outcome)
	server := httptest.NewServer(live)
	defer server.Close()
	for _, c := range []struct {
		method, path, host, tag string
		want                    int
	}{
		{method: "GET", path: "/", want: http.StatusOK},
		{method: "HEAD", path: "/api/result", want: http.StatusOK},
		{method: "GET", path: "/api/result", tag: `"` + outcome.Result.ID + `"`, want: http.StatusNotModified},
		{method: "GET", path: "/api/result", tag: `"older"`, want: http.StatusOK},
		{method: "GET", path: "/api/result?population=other", want: http.StatusNotFound},
		{method: "GET", path: "/page/view/other", want: http.StatusNotFound},
		{method: "GET", path: "/page/view/" + handleOf("") + "/0", want: http.StatusOK},
		{method: "GET", path: "/page/view/" + handleOf("") + "/1", want: http.StatusNotFound},
		{method: "GET", path: "/page/view/" + handleOf("") + "/first", want: http.StatusNotFound},
		{method: "POST", path: "/api/result", want: http.StatusMethodNotAllowed},
		{method: "DELETE", path: "/", want: http.StatusMethodNotAllowed},
		{method: "GET", path: "/", host: "localhost:8080", want: http.StatusOK},
		{method: "GET", path: "/", host: "[::1]:8080", want: http.StatusOK},
		{method: "GET", path: "/api/result", host: "elsewhere.invalid", want: http.StatusForbidden},
	} {
		request, err := http.NewRequest(c.method, server.URL+c.path, nil)
		check(t, err)
		request.Host = c.host
		request.Header.Set("If-None-Match", c.tag)
		response, err := server.Client().Do(request)
		check(t, err)
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if response.StatusCode != c.want {
			t.Errorf("%+v: got %d %.100s", c, response.StatusCode, body)
		}
	}
}

func TestAFullPageDropsTheOldestResultThatNobodyWatches(t *testing.T) {
	live, outcome := NewLive(), families(t, "", 2)
	publish(t, live, renamed(outcome, "watched"))
	live.maxBytes = live.bytes * 5 / 2
	get(live, "/page/view/"+handleOf("watched"))
	publish(t, live, renamed(outcome, "old"), renamed(outcome, "new"))
	for key, held := range map[string]bool{"watched": true, "old": false, "new": true} {
		v := decoded[view](t, get(live, "/page/view/"+handleOf(key)))
		if (v.Matrix != nil) != held || v.Clusters != 2 || len(v.History.Moments) != 1 {
			t.Errorf("%s: pictures %v, %d clusters, %d moments", key, v.Matrix != nil, v.Clusters, len(v.History.Moments))
		}
	}
}

func TestConcurrentPopulationsAreBounded(t *testing.T) {
	live, outcome := NewLive(), analyze(t, "", planted.Uniform(1, 2, 4, 0.5), kernel.DefaultOptions())
	live.maxBytes = 1 << 20
	var workers sync.WaitGroup
	for worker := range 4 {
		workers.Go(func() {
			for i := range maxPopulations/4 + 5 {
				key := fmt.Sprint(worker, "/", i)
				if err := live.Publish(t.Context(), renamed(outcome, key)); err != nil {
					t.Error(err)
				}
				if i%500 == 0 {
					get(live, "/page/view/"+handleOf(key))
					get(live, "/page/listing")
				}
			}
		})
	}
	workers.Wait()
	all := decoded[listing](t, get(live, "/page/listing"))
	if len(all.Populations) != maxPopulations || !all.Partial || live.bytes > live.maxBytes {
		t.Errorf("%d populations in %d bytes, partial: %v", len(all.Populations), live.bytes, all.Partial)
	}
}

// crowd gives the page so many populations that it packs the pictures that follow.
func crowd(t *testing.T, live *Live) {
	outcome := families(t, "", 1)
	for i := range fewPopulations + 1 {
		publish(t, live, renamed(outcome, fmt.Sprint("crowd ", i)))
	}
}

func TestAPackedPictureIsServedLikeAnyOther(t *testing.T) {
	outcomes := append(search{family: "é<"}.outcomes(t), analyze(t, "", familyRows(3), withoutFamilies()))
	plain, crowded := NewLive(), NewLive()
	crowd(t, crowded)
	publish(t, plain, outcomes...)
	publish(t, crowded, outcomes...)
	targets := []string{"/api/result"}
	for number := range outcomes {
		targets = append(targets, fmt.Sprint("/page/view/", handleOf(""), "/", number))
	}
	for _, target := range targets {
		got, want := get(crowded, target), get(plain, target)
		if got.Code != http.StatusOK || got.Body.String() != want.Body.String() || got.Header().Get("ETag") != want.Header().Get("ETag") {
			t.Errorf("%s gave %v %.300s, want %v %.300s", target, got.Header(), got.Body, want.Header(), want.Body)
		}
	}
}

func TestManyPopulationsTakeLittleMemory(t *testing.T) {
	const keys, most = 200, 16 << 10
	live, rows := NewLive(), planted.Families(1, 200, 256, 4, 0.01)
	crowd(t, live)
	publishKeys := func(from, to int) (heap int64) {
		for key := from; key < to; key++ {
			publish(t, live, analyze(t, fmt.Sprint(key), rows, kernel.DefaultOptions()))
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&memory)
		return int64(memory.HeapAlloc)
	}
	before := publishKeys(-runtime.GOMAXPROCS(0), 0) // each encoder has its memory by then
	if each := (publishKeys(0, keys) - before) / keys; each > most {
		t.Errorf("a population of 200 × 256 takes %d bytes", each)
	}
	runtime.KeepAlive(live)
}

func TestCurvesYieldToTheStream(t *testing.T) {
	live, outcome := NewLive(), analyze(t, "", planted.Families(1, 40, 200, 2, 0.01), kernel.Options{Alpha: 0.6})
	traced := func() bool {
		publish(t, live, outcome)
		return decoded[view](t, get(live, "/page/view/"+handleOf(""))).Sets[0].Curve != nil
	}
	live.tracing = allowance{used: time.Hour, asOf: time.Now()}
	if traced() {
		t.Error("curves were made although their time was used up")
	}
	live.tracing.asOf = time.Now().Add(-10 * time.Hour)
	if !traced() {
		t.Error("the time for curves did not grow back")
	}
}
