//go:build unix

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/quasi/quasi/internal/testing/planted"
)

// A daemon is a quasi command that runs beside the test, with its standard streams in a pipe and two files.
type daemon struct {
	*exec.Cmd
	input       io.Writer
	output, log string
}

func startStream(t *testing.T, args ...string) *daemon {
	return startDaemon(t, append([]string{"stream"}, args...)...)
}

func startDaemon(t *testing.T, args ...string) *daemon {
	folder := t.TempDir()
	create := func(path string) *os.File {
		file, err := os.Create(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { file.Close() })
		return file
	}
	d := &daemon{output: filepath.Join(folder, "output"), log: filepath.Join(folder, "log")}
	d.Cmd = exec.CommandContext(t.Context(), "quasi", args...)
	d.Stdout, d.Stderr = create(d.output), create(d.log)
	var err error
	if d.input, err = d.StdinPipe(); err == nil {
		err = d.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Wait() }) // the test's context has killed it by then
	return d
}

func textOf(path string) string {
	text, _ := os.ReadFile(path) // one that is not there yet is empty
	return string(text)
}

// awaitMatch polls until the text matches, and returns the groups of the match.
func awaitMatch(t *testing.T, pattern string, text func() string) []string {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if match := expression.FindStringSubmatch(text()); match != nil {
			return match
		}
	}
	t.Fatalf("never saw %s in:\n%s", pattern, text())
	return nil
}

// page returns a function that fetches a page of --listen, with its status first.
func (d *daemon) page(t *testing.T, path string) func() string {
	base := awaitMatch(t, `listening.*(http://127\.0\.0\.1:\d+)`, func() string { return textOf(d.log) })[1]
	return func() string {
		response, err := http.Get(base + path)
		if err != nil {
			return err.Error()
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.Status + "\n" + string(body)
	}
}

func (d *daemon) terminate(t *testing.T) {
	t.Helper()
	if err := d.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if err := d.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, textOf(d.log))
	}
}

func TestStreamServesMetricsAndDrainsOnSIGTERM(t *testing.T) {
	d := startStream(t, "--from", "-", "--every", "1h", "--listen", "0")
	fmt.Fprint(d.input, "1100\n1101\n0011\n")
	awaitMatch(t, `(?s)\nquasi_reference_rows\{shard="-"\} 3\n.*\nquasi_rows_total 3\n`, d.page(t, "/metrics"))
	awaitMatch(t, `^200`, d.page(t, "/readyz"))
	awaitMatch(t, `^200`, d.page(t, "/healthz"))
	d.terminate(t)
	if output := textOf(d.output); strings.Count(output, "\n") != 1 || !strings.Contains(output, `"rows_seen":3,`) {
		t.Fatalf("published %s", output)
	}
}

func TestAWatchedFolderOutlastsKills(t *testing.T) {
	const files, rowsInFile = 12, 200
	folder := t.TempDir()
	input, results := t.TempDir(), filepath.Join(folder, "results.jsonl")
	settings := []string{"--from", input, "--every-rows", "20", "--capacity", "150", "--keep", "recent", "--distinct"}
	resumable := slices.Concat(settings, []string{"--watch", "--state", filepath.Join(folder, "state"), "--checkpoint-every", "2ms", "--to", results})
	rows, random := planted.Families(1, files*rowsInFile, 100, 4, 0.02), rand.New(rand.NewPCG(1, 1))
	published := func() string { return textOf(results) }
	for file := range files {
		path, part := filepath.Join(input, fmt.Sprintf("gen%d.txt", file)), rows.Slice(file*rowsInFile, (file+1)*rowsInFile)
		if err := os.WriteFile(path, []byte(bitLines(&part)), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, time.Time{}, time.Now().Add(-time.Hour)); err != nil { // so that it need not lie still first
			t.Fatal(err)
		}
		d := startStream(t, resumable...)
		awaitMatch(t, fmt.Sprintf(`"rows_seen":%d,`, file*rowsInFile+20*(1+random.IntN(10))), published)
		_, _ = d.Process.Kill(), d.Wait()
	}
	last := startStream(t, slices.Concat(resumable, []string{"--log-level", "debug"})...)
	awaitMatch(t, "restored a checkpoint", func() string { return textOf(last.log) })
	awaitMatch(t, fmt.Sprintf(`"rows_seen":%d,`, files*rowsInFile), published)
	last.terminate(t)

	distinct := func(lines string) []string { return slices.Compact(slices.Sorted(strings.Lines(lines))) }
	unbroken := outputOf(t, "", "quasi", append([]string{"stream"}, settings...)...)
	if got, want := distinct(published()), distinct(string(unbroken)); !slices.Equal(got, want) {
		t.Fatalf("the interrupted stream has %d distinct results, the unbroken one %d, and they differ", len(got), len(want))
	}
}
