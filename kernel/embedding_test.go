package kernel_test

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

var update = flag.Bool("update", false, "write the golden file of a new format version")

// describedRows returns planted families with names, ids, objective values and weights.
func describedRows(seed uint64, rows, variables int) *kernel.Batch {
	random, batch := rand.New(rand.NewPCG(seed, 3)), planted.Families(seed, rows, variables, 3, 0.02)
	for j := range variables {
		batch.Names = append(batch.Names, "v"+strconv.Itoa(j))
	}
	for i := range rows {
		batch.IDs = append(batch.IDs, oneOf(random, "", "row "+strconv.Itoa(i)))
		batch.Objective, batch.Weights = append(batch.Objective, float64(random.IntN(20))), append(batch.Weights, oneOf(random, 1, 2.5))
	}
	return batch
}

// contentOf returns all that can be asked of a set's rows, by arrival.
func contentOf(set *kernel.ReferenceSet) (content []any) {
	for _, row := range set.ByArrival() {
		content = append(content, set.ID(row), set.Arrival(row), set.Objective(row), set.Weight(row), set.Row(row))
	}
	return append(content, set.Names(), set.Weighted(), set.Retention())
}

var retentions = []kernel.Retention{
	{},
	{Capacity: 50, Distinct: true},
	{Capacity: 50, Keep: kernel.KeepBest, Goal: kernel.Minimize},
	{Capacity: 50, Keep: kernel.KeepSample, Goal: kernel.Maximize},
}

func TestALoadedSetGoesOnAsTheSavedOne(t *testing.T) {
	rows := describedRows(1, 300, 70)
	for _, retention := range retentions {
		for _, cut := range []int{0, 20, 200} {
			before, after := rows.Slice(0, cut), rows.Slice(cut, rows.Len())
			saved, err := setOf(t, retention, &before).MarshalBinary()
			var loaded kernel.ReferenceSet
			if err != nil || loaded.UnmarshalBinary(saved) != nil || loaded.Add(&after) != nil {
				t.Fatalf("%+v, cut at %d: cannot save, load and add: %v", retention, cut, err)
			}
			if !reflect.DeepEqual(contentOf(&loaded), contentOf(setOf(t, retention, rows))) {
				t.Errorf("%+v, cut at %d: the sets differ", retention, cut)
			}
		}
	}
}

func TestASetOfVersion1Loads(t *testing.T) {
	const path = "testdata/set-v1.bin"
	want := setOf(t, retentions[2], describedRows(1, 80, 70))
	if saved, _ := want.MarshalBinary(); *update {
		if err := os.WriteFile(path, saved, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := os.ReadFile(path)
	var loaded kernel.ReferenceSet
	if err != nil || loaded.UnmarshalBinary(saved) != nil || !reflect.DeepEqual(contentOf(&loaded), contentOf(want)) {
		t.Fatalf("the set differs, or cannot be read: %v", err)
	}
	for i := range saved {
		damaged := slices.Clone(saved)
		damaged[i] ^= 4
		if loaded.UnmarshalBinary(damaged) == nil || loaded.UnmarshalBinary(saved[:i]) == nil {
			t.Fatalf("damage at byte %d went unnoticed", i)
		}
	}
	if !reflect.DeepEqual(contentOf(&loaded), contentOf(want)) {
		t.Error("a failed load changed the set")
	}
}

func TestMergingAnySetIsAddingItsRows(t *testing.T) {
	rows := describedRows(2, 300, 70)
	first, second, third := rows.Slice(0, 100), rows.Slice(100, 220), rows.Slice(220, 300)
	for _, retention := range retentions {
		merged := setOf(t, retention, &first)
		err := merged.Merge(setOf(t, retention, &second))
		if retention.Keep == kernel.KeepSample {
			if err == nil || !strings.Contains(err.Error(), "AddAt") {
				t.Errorf("two samples of the same positions were merged: %v", err)
			}
			continue
		}
		if err != nil || merged.Add(&third) != nil || !reflect.DeepEqual(contentOf(merged), contentOf(setOf(t, retention, rows))) {
			t.Errorf("%+v: the merged set differs: %v", retention, err)
		}
	}
}

func TestSettingsSurviveJSON(t *testing.T) {
	type settings struct {
		Options   kernel.Options
		Retention kernel.Retention
		Problem   kernel.Problem
		Solver    kernel.SolverOptions
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		want := settings{Options: randomOptions(random, 20, kernel.Maximize), Retention: oneOf(random, retentions...)}
		want.Options.Families = oneOf(random, kernel.FamiliesAuto, kernel.FamiliesOff, 7)
		want.Problem.Mode, want.Solver.Effort = want.Options.Mode, kernel.Exact
		text, err := json.Marshal(want)
		var got settings
		if err != nil || json.Unmarshal(text, &got) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s comes back as %+v: %v", text, got, err)
		}
	}
	for text, want := range map[string]kernel.Goal{`"minimize"`: kernel.Minimize, `1`: kernel.Maximize, `null`: kernel.NoObjective} {
		var got kernel.Goal
		if err := json.Unmarshal([]byte(text), &got); err != nil || got != want {
			t.Errorf("the goal %s is read as %v: %v", text, got, err)
		}
	}
}

func TestAppendingToASliceLeavesItsParent(t *testing.T) {
	parent := &kernel.Batch{Variables: 2, Bits: []uint64{1, 2, 3}}
	slice := parent.Slice(0, 1)
	if err := slice.Append([]bool{false, false}); err != nil || !slices.Equal(parent.Bits, []uint64{1, 2, 3}) {
		t.Errorf("the parent has %v: %v", parent.Bits, err)
	}
}

func TestThereIsNoCurveForARowThatIsNotThere(t *testing.T) {
	set := setOf(t, kernel.Retention{}, planted.Uniform(1, 5, 9, 0.5))
	if set.Curve(-1, kernel.Options{}) != nil || set.Curve(5, kernel.Options{}) != nil || set.Curve(4, kernel.Options{}) == nil {
		t.Error("only the rows 0 to 4 have a curve")
	}
}
