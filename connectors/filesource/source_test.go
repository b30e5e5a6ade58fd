package filesource

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

var update = flag.Bool("update", false, "write golden files that are missing")

// A site is an input folder with a state folder, and what the pipelines on them have published and logged.
type site struct {
	*testing.T
	input   string
	options Options
	config  pipeline.Config

	mutex sync.Mutex
	seen  []int64
	ids   []string
	log   strings.Builder
}

func newSite(t *testing.T) *site {
	s := &site{T: t, input: t.TempDir()}
	s.options = Options{State: t.TempDir(), Logger: slog.New(slog.NewTextHandler(s, nil))}
	s.config = pipeline.Config{Options: kernel.DefaultOptions(), CheckpointEvery: time.Hour, DrainTimeout: time.Minute}
	return s
}

func (s *site) Write(line []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.log.Write(line)
}

func (s *site) Publish(_ context.Context, outcome pipeline.Outcome) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.seen, s.ids = append(s.seen, outcome.Result.RowsSeen), append(s.ids, outcome.Result.ID)
	return nil
}

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) put(name, content string) {
	s.must(os.WriteFile(filepath.Join(s.input, name), []byte(content), 0o666))
}

func (s *site) run(ctx context.Context, sinks ...pipeline.Sink) error {
	source, err := New([]string{s.input}, s.options)
	if err != nil {
		return err
	}
	return pipeline.Run(ctx, s.config, source, pipeline.Tee(append(sinks, s)...))
}

// watch follows the folder until stop is called. It needs a synctest bubble.
func (s *site) watch() (stop func()) {
	s.options.Watch, s.config.Every = time.Second, time.Second
	ctx, cancel := context.WithCancel(s.Context())
	done := make(chan error, 1)
	go func() { done <- s.run(ctx) }()
	synctest.Wait()
	return func() { cancel(); s.must(<-done) }
}

func (s *site) mustHaveSeen(want ...int64) {
	s.Helper()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !slices.Equal(s.seen, want) {
		s.Fatalf("results came after %v rows, want %v; the log:\n%s", s.seen, want, &s.log)
	}
}

func (s *site) mustFail(parts ...string) {
	s.Helper()
	err := s.run(s.Context())
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			s.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}

func TestARestartReadsOnlyNewFiles(t *testing.T) {
	s := newSite(t)
	s.put("gen2.txt", "1100\n1101\n")
	s.must(s.run(t.Context()))
	s.must(s.run(t.Context()))
	s.mustHaveSeen(2)

	moved := filepath.Join(t.TempDir(), "moved")
	s.must(os.CopyFS(moved, os.DirFS(s.input)))
	s.input = moved
	s.put("gen1.txt", "0011\n")
	s.must(s.run(t.Context()))
	s.mustHaveSeen(2, 3)

	s.must(os.Remove(filepath.Join(s.input, "gen2.txt")))
	s.put("gen3.txt", "0010\n")
	s.must(s.run(t.Context()))
	s.mustHaveSeen(2, 3, 4)
	if !strings.Contains(s.log.String(), "files that were read are gone") {
		t.Fatalf("the log has only %s", &s.log)
	}
}

func TestStopsInTheMiddleOfFilesChangeNoResult(t *testing.T) {
	whole, broken := newSite(t), newSite(t)
	for _, s := range []*site{whole, broken} {
		s.config.EveryRows, s.config.Retention.Capacity = 7, 10
		for file := range 3 {
			var rows strings.Builder
			for i := range 30 {
				fmt.Fprintf(&rows, "%08b\n", (file*30+i)*37%256)
			}
			s.put(fmt.Sprintf("%d.txt", file), rows.String())
		}
	}
	whole.must(whole.run(t.Context()))
	starts := 0
	for ; !slices.Contains(broken.seen, 90) && starts < 100; starts++ {
		ctx, stop := context.WithCancel(t.Context())
		broken.must(broken.run(ctx, pipeline.SinkFunc(func(_ context.Context, outcome pipeline.Outcome) error {
			if !slices.Contains(broken.ids, outcome.Result.ID) {
				stop()
			}
			return nil
		})))
		stop()
	}
	if starts < 2 || !slices.Equal(slices.Compact(broken.ids), whole.ids) {
		t.Fatalf("%d starts gave results after %v rows, and one start after %v; or their ids differ", starts, broken.seen, whole.seen)
	}
}

func TestFaultsOfAStateGiveTheWayOut(t *testing.T) {
	checkpoint := func(s *site) string { return filepath.Join(s.options.State, "checkpoint") }
	for cause, spoil := range map[string]func(*site){
		"a.txt has changed": func(s *site) { s.put("a.txt", "0011\n0010\n0000\n") },
		"--distinct was":    func(s *site) { s.config.Retention.Distinct = true },
		"it is cut short":   func(s *site) { s.must(os.Truncate(checkpoint(s), 100)) },
		"it does not begin": func(s *site) { s.must(os.WriteFile(checkpoint(s), []byte("something else entirely"), 0o666)) },
	} {
		s := newSite(t)
		s.put("a.txt", "1100\n1101\n1111\n1110\n")
		s.must(s.run(t.Context()))
		spoil(s)
		s.mustFail(cause, "--reset")
		s.options.Reset = true
		if s.must(s.run(t.Context())); len(s.seen) != 2 {
			t.Fatalf("%s: results came after %v rows", cause, s.seen)
		}
	}
}

func TestAFileThatDoesNotFitCanBeTakenAway(t *testing.T) {
	s := newSite(t)
	s.put("a.txt", "1100\n")
	s.must(s.run(t.Context()))
	s.put("b.txt", "110\n")
	s.mustFail("b.txt", "3 variables")
	s.put("b.txt", "1101\n")
	s.must(s.run(t.Context()))
	s.mustHaveSeen(1, 2)
}

func TestAStateServesOneProcess(t *testing.T) {
	s := newSite(t)
	other, err := openStore(s.options.State, false)
	s.must(err)
	defer other.close()
	s.mustFail("another process")
}

// The file is never rewritten: every later release must go on from it.
func TestGoldenCheckpoint(t *testing.T) {
	const path = "testdata/checkpoint-v1.bin"
	s := newSite(t)
	s.put("a.txt", "1100\n1101\n")
	checkpoint := filepath.Join(s.options.State, "checkpoint")
	if _, err := os.Stat(path); err != nil && *update {
		s.must(errors.Join(s.run(t.Context()), os.Rename(checkpoint, path)))
		s.seen = nil
	}
	golden, err := os.ReadFile(path)
	s.must(errors.Join(err, os.WriteFile(checkpoint, golden, 0o666)))

	s.put("a.txt", "0000\n0000\n")
	s.mustFail("a.txt has changed")
	s.put("a.txt", "1100\n1101\n")
	s.put("b.txt", "0011\n")
	s.must(s.run(s.Context()))
	s.mustHaveSeen(3)
}

func TestWatchingWaitsForAFileThatIsBeingWritten(t *testing.T) {
	type row struct {
		Bits string `parquet:"bits"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []row{{"1100"}, {"1101"}}); err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t)
		stop := s.watch()
		settle := func(want ...int64) {
			t.Helper()
			time.Sleep(10 * time.Second)
			synctest.Wait()
			s.mustHaveSeen(want...)
		}
		settle()
		s.put("gen1.parquet", file.String())
		settle(2)

		s.put("gen3.parquet", file.String())
		for _, written := range []int{0, 2, 4, file.Len() / 2, file.Len() - 1} {
			s.put("gen2.parquet", file.String()[:written])
			settle(2)
		}
		time.Sleep(patience * time.Second)
		s.put("gen2.parquet", file.String())
		time.Sleep(10 * time.Second)
		stop()
		if last := s.seen[len(s.seen)-1]; last != 6 || !strings.Contains(s.log.String(), "waiting for a file") {
			t.Fatalf("read %d rows, and logged %s", last, &s.log)
		}

		s.seen = nil
		defer s.watch()()
		settle()
		s.put("gen4.parquet", file.String())
		settle(8)
	})
}

func TestSolverFilesAreReadAsInAFolder(t *testing.T) {
	s := newSite(t)
	s.put("1.csv", "oak,1\nelm,0\nyew,1\n")
	s.put("2.csv", "yew,0\noak,1\nelm,1\n")
	s.must(s.run(t.Context()))
	s.mustHaveSeen(2)
}

func TestFilesThatDoNotShowAllVariablesAreRefused(t *testing.T) {
	s := newSite(t)
	s.put("1.sol", "objective value: 3\noak 1 (obj:1)\nyew 1 (obj:2)\n")
	s.mustFail("1.sol", "lists no zeros", "without these flags")
	s.mustHaveSeen()

	for _, later := range []string{"oak 1\nelm 0\nflow 2.5\n", "oak 1\nelm 0\nyew 1\n"} {
		s = newSite(t)
		s.put("1.sol", "oak 1\nelm 0\nflow 1\n")
		s.put("2.sol", later)
		s.mustFail("2.sol", "earlier rows", "read each file by itself")
	}
}

func TestOneFileMayLeaveZerosOut(t *testing.T) {
	s := newSite(t)
	s.put("all.sol", "objective value: 3\noak 1 (obj:3)\nobjective value: 2\nyew 1 (obj:2)\n")
	s.input = filepath.Join(s.input, "all.sol")
	s.must(s.run(t.Context()))
	s.mustHaveSeen(2)
}

func TestNotesAreNotRepeatedForEachFile(t *testing.T) {
	s := newSite(t)
	var notes []string
	s.options.Files.Note = func(note string) { notes = append(notes, note) }
	for _, name := range []string{"1.csv", "2.csv", "3.csv"} {
		s.put(name, "value,name\n1,oak\n0,elm\n")
	}
	s.must(s.run(t.Context()))
	if len(notes) != 2 {
		t.Errorf("the notes are %q, want two on the first file", notes)
	}
}
