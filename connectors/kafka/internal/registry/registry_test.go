package registry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
)

// A stage is a registry that counts its requests, and answers them all with failWith while that is set.
type stage struct {
	*srfake.Registry
	requests, failWith atomic.Int32
}

func newStage(t *testing.T) *stage {
	s := &stage{Registry: srfake.New()}
	t.Cleanup(s.Close)
	s.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		s.requests.Add(1)
		status := int(s.failWith.Load())
		if status != 0 {
			http.Error(w, "<html>\nno\n</html>", status)
		}
		return status != 0
	})
	return s
}

func newClient(t *testing.T, urls ...string) *Client {
	client, err := New(Config{URLs: urls, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func message(id int, payload ...byte) []byte { return append(Header(id), payload...) }

func expect(t *testing.T, r *Reader, message []byte, want string) {
	t.Helper()
	text, bad, err := r.JSON(t.Context(), message)
	if got := fmt.Sprintf("%s, bad: %v, err: %v", text, bad, err); !strings.Contains(got, want) {
		t.Errorf("% x gives %s; want %s", message, got, want)
	}
}

func TestEachIDIsReadByItsOwnSchemaAndReferences(t *testing.T) {
	s := newStage(t)
	record := func(name, fields string) string {
		return `{"type": "record", "name": "` + name + `", "fields": [` + fields + `]}`
	}
	bits := sr.SchemaReference{Name: "Bits", Subject: "bits", Version: 1}
	s.SeedSchema("bits", 1, 1, sr.Schema{Schema: record("Bits", `{"name": "a", "type": "boolean"}`)})
	s.SeedSchema("pair", 1, 2, sr.Schema{Schema: record("Pair", `{"name": "p", "type": "Bits"}`), References: []sr.SchemaReference{bits}})
	s.SeedSchema("top", 1, 3, sr.Schema{
		Schema:     record("Top", `{"name": "x", "type": "Pair"}, {"name": "y", "type": "Bits"}`),
		References: []sr.SchemaReference{{Name: "Pair", Subject: "pair", Version: 1}, bits},
	})
	s.SeedSchema("proto", 1, 4, sr.Schema{Type: sr.TypeProtobuf, Schema: `syntax = "proto3"; message M { int32 n = 1; }`})
	s.SeedSchema("json", 1, 5, sr.Schema{Type: sr.TypeJSON, Schema: `{}`})
	s.SeedSchema("broken", 1, 6, sr.Schema{Type: sr.TypeProtobuf, Schema: `message {`})

	r := newClient(t, s.URL()).NewReader(false)
	var asked int32
	for round := range 2 {
		expect(t, r, message(3, 1, 0), `{"x":{"p":{"a":true}},"y":{"a":false}}, bad: <nil>`)
		expect(t, r, message(4, 0, 8, 5), `{"n":5}, bad: <nil>`)
		expect(t, r, message(5, '[', ']'), `[], bad: <nil>`)
		expect(t, r, message(6), "bad: the message names the schema 6, which cannot be used: schema 6:1:9")
		expect(t, r, message(7), "bad: the message names the schema 7, which the registry does not have")
		expect(t, r, message(1, 9), `bad: Avro of the schema 1: field "a": the byte 9`)
		if round == 1 && s.requests.Load() != asked {
			t.Error("the registry was asked again")
		}
		asked = s.requests.Load()
	}
	s.SeedSchema("late", 1, 7, sr.Schema{Schema: `"null"`})
	r.ForgetUnknown()
	expect(t, r, message(7), "null, bad: <nil>")
}

func TestARegistryThatIsAwayIsWaitedOut(t *testing.T) {
	s := newStage(t)
	client := newClient(t, s.URL())
	for i, status := range []int32{503, 429, 404, 401} { // the last two pass only because it has answered by then
		s.SeedSchema(fmt.Sprint("s", i), 1, i+1, sr.Schema{Schema: fmt.Sprintf(`{"type": "null", "doc": "%d"}`, i)})
		s.failWith.Store(status)
		go func() {
			for client.Fault() == nil && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
			s.failWith.Store(0)
		}()
		expect(t, client.NewReader(false), message(i+1), "null, bad: <nil>, err: <nil>")
		if err := client.Fault(); err != nil {
			t.Error(err)
		}
	}
	s.failWith.Store(503)
	ended, end := context.WithCancel(t.Context())
	end()
	if _, bad, err := client.NewReader(false).JSON(ended, message(9)); bad != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("a wait that is given up gives %v and %v", bad, err)
	}
}

func TestAnotherAddressStandsIn(t *testing.T) {
	dead, live := newStage(t), newStage(t)
	dead.failWith.Store(502)
	live.SeedSchema("s", 1, 1, sr.Schema{Schema: `"null"`})
	expect(t, newClient(t, dead.URL(), live.URL()).NewReader(false), message(1), "null, bad: <nil>")
}

func TestAWrongSettingIsAnErrorAtFirstContactAndNoBadRecord(t *testing.T) {
	s := newStage(t)
	for status, want := range map[int32]string{401: "401 (Unauthorized); check --registry-user", 404: "check that --registry is"} {
		s.failWith.Store(status)
		expect(t, newClient(t, s.URL()).NewReader(false), message(1), want)
		expect(t, newClient(t, s.URL()).NewReader(false), message(1), "bad: <nil>")
	}
	untrusted := httptest.NewUnstartedServer(s.Handler())
	untrusted.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	untrusted.StartTLS()
	defer untrusted.Close()
	expect(t, newClient(t, untrusted.URL).NewReader(false), message(1), "certificate")

	s.failWith.Store(503)
	impatient := newClient(t, s.URL())
	impatient.config.ConnectTimeout = 50 * time.Millisecond
	expect(t, impatient.NewReader(false), message(1), "gave up after 50ms")
}

func TestRegisterWritesOnlyWhatIsMissing(t *testing.T) {
	s := newStage(t)
	first, err := newClient(t, s.URL()).Register(t.Context(), "results-value", `"string"`)
	if err != nil {
		t.Fatal(err)
	}
	s.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		writes := strings.HasSuffix(r.URL.Path, "/versions")
		if writes {
			w.WriteHeader(http.StatusForbidden)
		}
		return writes
	})
	if again, err := newClient(t, s.URL()).Register(t.Context(), "results-value", `"string"`); err != nil || again != first {
		t.Errorf("got the id %d (%v), want %d", again, err, first)
	}
	if _, err := newClient(t, s.URL()).Register(t.Context(), "other-value", `"string"`); err == nil || !strings.Contains(err.Error(), "403") {
		t.Errorf("a login that may not write gives %v", err)
	}
}

func TestTheCacheIsBounded(t *testing.T) {
	for size, want := range map[int]int{10: maxSchemas, maxCachedBytes / 4: 4} {
		var c cache
		for id := range uint32(2 * maxSchemas) {
			if c.put(id, &schema{bytes: size}); c.get(id) == nil {
				t.Fatal("the newest schema is missing")
			}
		}
		if len(c.byID) != want || c.bytes != want*size {
			t.Errorf("it holds %d schemas and %d bytes, want %d of %d each", len(c.byID), c.bytes, want, size)
		}
	}
}

func TestAHugeSchemaMakesBadRecords(t *testing.T) {
	s := newStage(t)
	s.SeedSchema("huge", 1, 1, sr.Schema{Type: sr.TypeProtobuf, Schema: strings.Repeat("x", maxAnswerBytes)})
	expect(t, newClient(t, s.URL()).NewReader(false), message(1), "cannot be used: with what it refers to, it is past the limit")
}
