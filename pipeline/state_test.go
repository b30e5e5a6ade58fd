package pipeline

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
)

var update = flag.Bool("update", false, "write golden files that are missing")

func goldenConfig() Config {
	return Config{
		Options: kernel.DefaultOptions(), Retention: kernel.Retention{Capacity: 3, Goal: kernel.Maximize},
		CheckpointEvery: 1 << 50, InputSettings: map[string]string{"maximize": "fitness"},
	}
}

func goldenMessages() []Message {
	named := message("", "1100", "1101", "0011")
	named.Time, named.Rows.Names, named.Rows.IDs = 1700000000000, []string{"a", "b", "c", "é"}, []string{"first", "", "third"}
	other := message("", "1111")
	other.Partition, other.Time = 2, 1700000000001
	return []Message{named, other}
}

func savedShard(t *testing.T) *fakeShard {
	shard := newFakeShard()
	runThrough(t, goldenConfig(), shard, goldenMessages()...)
	return shard
}

// The file is never rewritten: every later release must go on from it. A new version gets a file beside it.
func TestGoldenState(t *testing.T) {
	const path = "testdata/state-v1.bin"
	golden, err := os.ReadFile(path)
	if err != nil && *update {
		golden = savedShard(t).state
		err = os.WriteFile(path, golden, 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	config := goldenConfig()
	config.Options.Families = kernel.FamiliesOff // version 1 remembers none
	resumed := newFakeShard()
	resumed.state, resumed.next = golden, 2
	last := message("", "1110")
	got := runThrough(t, config, resumed, last)
	want := runThrough(t, config, newFakeShard(), append(goldenMessages(), last)...)
	if len(got) != 1 || got[0].ID != want[0].ID {
		t.Fatalf("going on from the golden state gives %+v, want %+v", got, want[0])
	}
}

// goldenSearch returns what one start reads of a search with weights, whose two families meet a third at the second start.
// Each start ends with a timestamp that leaps, and with a row of another width.
func goldenSearch(start int) []Message {
	rows := Message{Time: int64(start) * 10 * clockTolerance, Rows: kernel.Batch{Variables: 64}}
	for i := range 300 {
		centre := [...]uint64{0x0123456789abcdef, 0xf0f0f0f0aaaa5555, 0x3c3c99660ff0c3a5}[i%min(2+start, 3)]
		rows.Rows.Bits, rows.Rows.Weights = append(rows.Rows.Bits, centre^1<<(i*7%64)), append(rows.Rows.Weights, float64(1+i%4))
	}
	leap := Message{Partition: 1, Time: rows.Time + 5*clockTolerance, Rows: rows.Rows.Slice(0, 2)}
	if start > 0 {
		rows.Rows = rows.Rows.Slice(0, 60)
	}
	return []Message{rows, leap, message("", "101")}
}

// The file has a whole checkpoint and changes to it.
func TestGoldenStateVersion2(t *testing.T) {
	const path, starts = "testdata/state-v2.bin", 2
	config := Config{Options: kernel.DefaultOptions(), Retention: kernel.Retention{Capacity: 350}, CheckpointEvery: 1 << 50}
	whole, changing := newFakeShard(), &changingShard{fakeShard: newFakeShard()}
	for i := range starts {
		runThrough(t, config, whole, goldenSearch(i)...)
		changing.send(goldenSearch(i)...)
		close(changing.input)
		start(t, config, changing, new(recorder)).mustEnd(t)
		whole, changing.fakeShard = whole.successor(), changing.successor()
	}
	golden, err := os.ReadFile(path)
	if err != nil && *update {
		golden, err = changing.state, os.WriteFile(path, changing.state, 0o666)
	}
	if err != nil || changing.changes == 0 {
		t.Fatalf("%d sets of changes: %v", changing.changes, err)
	}
	resumed := whole.successor()
	resumed.state = golden
	got, want := runThrough(t, config, resumed, goldenSearch(starts)...), runThrough(t, config, whole, goldenSearch(starts)...)
	if len(got) != 1 || got[0].ID != want[0].ID {
		t.Fatalf("going on from the golden state gives %+v, want %+v", got, want[0])
	}
	var born []string
	for _, family := range got[0].Families {
		born = append(born, fmt.Sprint(family.Name, " at ", family.Born, ", weighted ", family.Weight > float64(family.Size)))
	}
	if slices.Sort(born); strings.Join(born, "; ") != "f1 at 302, weighted true; f2 at 302, weighted true; f3 at 364, weighted true" {
		t.Errorf("the families are %q", born)
	}
}

func TestRestoreReadsAtMostAboutTwiceTheState(t *testing.T) {
	config := Config{Retention: kernel.Retention{Capacity: 3000}, CheckpointEvery: 1 << 50, Options: kernel.Options{Size: 3000}}
	shard, whole := &changingShard{fakeShard: newFakeShard()}, 0
	for _, rows := range append([]int{3000}, slices.Repeat([]int{300}, 12)...) {
		shard.send(Message{Rows: kernel.Batch{Variables: 64, Bits: make([]uint64, rows)}})
		close(shard.input)
		start(t, config, shard, new(recorder)).mustEnd(t)
		if whole = cmp.Or(whole, len(shard.state)); len(shard.state) > 2*whole {
			t.Fatalf("a state of %d bytes has grown to %d", whole, len(shard.state))
		}
		shard.fakeShard = shard.successor()
	}
	if shard.changes < 8 {
		t.Errorf("only %d of 12 small steps were saved as changes", shard.changes)
	}
}

func TestAnyDamageIsNoticed(t *testing.T) {
	state, config := savedShard(t).state, goldenConfig()
	for i := range state {
		flipped := slices.Clone(state)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{flipped, state[:i]} {
			if _, err := readState(bytes.NewReader(damaged), &config); err == nil || !strings.Contains(err.Error(), "is damaged") || !strings.Contains(err.Error(), "--reset") {
				t.Fatalf("damage at byte %d gives %v", i, err)
			}
		}
	}
}

func TestANewerStateIsRefused(t *testing.T) {
	var state bytes.Buffer
	w := framed.Format{Magic: stateFormat.Magic, Version: stateFormat.Version + 1}.NewWriter(&state)
	w.Text("unheard of")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := readState(&state, new(Config)); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Fatal(err)
	}
}

func TestSettingsThatChangeTheSetAreRefused(t *testing.T) {
	saved := savedShard(t)
	for want, change := range map[string]func(*Config){
		"--keep was recent":      func(c *Config) { c.Retention.Keep = kernel.KeepSample },
		"--distinct was false":   func(c *Config) { c.Retention.Distinct = true },
		"--per was topic":        func(c *Config) { c.PerKey = true },
		"--maximize was fitness": func(c *Config) { c.InputSettings["maximize"] = "profit" },
		"--minimize was not set": func(c *Config) { c.Retention.Goal = kernel.Minimize },
		"--id was not set":       func(c *Config) { c.InputSettings["id"] = "name" },
	} {
		config := goldenConfig()
		change(&config)
		err := Run(t.Context(), config, saved.successor(), new(recorder))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "--reset") {
			t.Errorf("got %v, want %q and the way out", err, want)
		}
	}
}

func TestOtherAnalysisSettingsKeepTheSetAndEarnARun(t *testing.T) {
	saved, config := savedShard(t), goldenConfig()
	config.Options.Workers = 7
	if results := runThrough(t, config, saved.successor()); len(results) != 0 {
		t.Fatalf("nothing has changed, yet it published %+v", results)
	}
	config.Options.Mode = kernel.Mode1
	got, want := runThrough(t, config, saved.successor()), runThrough(t, config, newFakeShard(), goldenMessages()...)
	if len(got) != 1 || got[0].ID != want[0].ID {
		t.Fatalf("published %+v, want %+v", got, want[0])
	}
}
