package files_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/connectors/files"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// samples returns the files that testdata/make_samples.py wrote.
func samples(t testing.TB) []string {
	paths, err := filepath.Glob("testdata/samples/*")
	if err != nil || len(paths) == 0 {
		t.Fatal("there are no samples: ", err)
	}
	return paths
}

func sampleOptions(path string) (options files.Options) {
	switch name := filepath.Base(path); {
	case strings.HasPrefix(name, "packed"):
		options.Selection = schemas.Selection{Layout: schemas.PackedBig, Variables: 11}
	case strings.HasPrefix(name, "indices"):
		options.Selection = schemas.Selection{Layout: schemas.Indices, Variables: 11}
	}
	if filepath.Ext(path) != ".npy" {
		options.Selection.Objective = "cost"
	}
	return options
}

func TestSamplesOfOtherPrograms(t *testing.T) {
	for _, path := range samples(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			options, want := sampleOptions(path), loaded{}
			if options.SkipBadRows = strings.Contains(path, "holes"); options.SkipBadRows {
				wantError(t, load(t, sampleOptions(path), path).err, "row 3, column ", "4", "a null is not a bit")
			}
			for i := range 21 {
				digits, id := []byte(fmt.Sprintf("%011b", (i*1237+555)%2048)), strconv.Itoa(100+i)
				slices.Reverse(digits)
				switch {
				case options.SkipBadRows && slices.Contains([]int{3, 8, 9, 20}, i):
					continue
				case filepath.Ext(path) == ".npy":
					want.rows, want.ids = append(want.rows, string(digits)), append(want.ids, "")
					continue
				case strings.Contains(path, "uuid"):
					id = fmt.Sprintf("00000000-0000-0000-0000-%012x", 100+i)
				}
				want.rows, want.ids, want.objective = append(want.rows, string(digits)), append(want.ids, id), append(want.objective, float64(i)/4-2)
			}
			options.Stdin = strings.NewReader(gzipped(contentOf(t, path)))
			for _, input := range []string{path, "-"} {
				got := load(t, options, input)
				if got.err != nil || !slices.Equal(got.rows, want.rows) || !slices.Equal(got.ids, want.ids) || !slices.Equal(got.objective, want.objective) {
					t.Errorf("%s gave %+v\nwant %+v", input, got, want)
				}
			}
		})
	}
}

// A watched folder waits for a file that is still being written, so no part of one may pass for the whole.
func TestEveryCutIsIncomplete(t *testing.T) {
	folder := t.TempDir()
	for _, path := range samples(t) {
		content, options := contentOf(t, path), sampleOptions(path)
		options.SkipBadRows = true
		step := 97
		if filepath.Base(path) == "fixed_list.arrows" {
			step = 4 // frames end at multiples of 8
		}
		for length := len(content) - 4; length >= 0; length -= step {
			if err := load(t, options, writeIn(t, folder, filepath.Base(path), content[:length])).err; !errors.Is(err, files.ErrIncomplete) {
				t.Fatalf("%s cut to %d bytes gave %v", path, length, err)
			}
		}
	}
}

func TestChecksumsAreChecked(t *testing.T) {
	content := []byte(contentOf(t, "testdata/samples/bool.parquet"))
	content[50] ^= 1 // in the first page of the ids
	wantError(t, load(t, files.Options{}, write(t, "bool.parquet", string(content))).err, `column "id"`, "checksum")
}

// checkSurvives reads anything at all. It may fail, but must not panic, allocate much or give a batch that R refuses.
func checkSurvives(t *testing.T, path string, options files.Options) {
	const most = 160 << 20
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	before := allocated()
	retention := kernel.Retention{Capacity: 1}
	if options.Selection.Objective != "" {
		retention.Goal = kernel.Maximize
	}
	set, _ := kernel.NewReferenceSet(retention)
	_ = files.Read(t.Context(), []string{path}, options, func(_ string, batch *kernel.Batch) error {
		if err := set.Add(batch); err != nil {
			t.Errorf("R refuses a batch: %v", err)
		}
		return nil
	})
	if bytes := allocated() - before; bytes > most {
		t.Errorf("reading allocated %d MiB", bytes>>20)
	}
}

func TestDamageIsSurvived(t *testing.T) {
	random, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	for _, path := range samples(t) {
		whole := []byte(contentOf(t, path))
		for trial := range 100 {
			content := bytes.Clone(whole)
			burst := [][]byte{{byte(random.Uint32())}, {0xff, 0xff, 0xff, 0x3f}, {0xfe, 0xff, 0xff, 0xff, 0x07}, {0, 0, 0, 0}}[trial%4]
			place := random.IntN(len(content))
			copy(content[place:], burst)
			options := sampleOptions(path)
			options.SkipBadRows, options.ByColumns = trial%3 == 0, trial%5 < 3
			if checkSurvives(t, writeIn(t, folder, "damaged", string(content)), options); t.Failed() {
				t.Fatalf("that was %s with %x at %d", path, burst, place)
			}
		}
	}
}
