package pipeline

import (
	"bytes"
	"flag"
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
