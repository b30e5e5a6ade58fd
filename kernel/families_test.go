package kernel_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// groupsOf returns the families as sorted lists of the rows' labels, so that partitions can be compared.
func groupsOf(a *kernel.Analysis, label func(row int) int) (groups []string) {
	for _, family := range a.Families {
		labels := map[int]bool{}
		for _, row := range family.Members {
			labels[label(row)] = true
		}
		groups = append(groups, fmt.Sprint(slices.Sorted(maps.Keys(labels))))
	}
	slices.Sort(groups)
	return groups
}

func TestPlantedFamiliesAreFoundWhole(t *testing.T) {
	for _, shape := range []struct {
		rows, variables, families, outliers int
		noise                               float64
	}{
		{200, 200, 5, 0, 0.1}, {3000, 500, 20, 50, 0.02}, {400, 64, 1, 0, 0.03}, {60, 5000, 6, 10, 0.05}, {600, 100, 6, 0, 0}, {0, 150, 0, 2000, 0},
	} {
		for seed := range uint64(3) {
			set := setOf(t, kernel.Retention{}, planted.Families(seed, shape.rows, shape.variables, shape.families, shape.noise),
				planted.Uniform(seed+100, shape.outliers, shape.variables, 0.5))
			a := masterOf(t, set, kernel.DefaultOptions())
			founders := groupsOf(a, func(row int) int { return row % shape.families })
			if len(founders) != shape.families || strings.Contains(strings.Join(founders, ""), " ") || a.Outliers != shape.outliers {
				t.Errorf("%+v, seed %d: %d outliers, and families from the founders %v", shape, seed, a.Outliers, founders)
			}
		}
	}
}

func TestUnrelatedPairsAreNoFamily(t *testing.T) {
	for seed := range uint64(5) {
		set := setOf(t, kernel.Retention{}, planted.Families(seed, 90, 400, 3, 0.02), planted.Families(seed+100, 20, 400, 10, 0.02))
		if a := masterOf(t, set, kernel.DefaultOptions()); len(a.Families) != 3 || a.Outliers != 20 {
			t.Errorf("seed %d: %d families and %d outliers", seed, len(a.Families), a.Outliers)
		}
	}
}

func TestTwoFamiliesInATinyInputAreFound(t *testing.T) {
	for seed := range uint64(20) {
		rows := planted.Families(seed, 20, 12, 1, 0.04)
		for i := 1; i < 20; i += 2 {
			rows.Bits[i] ^= 0b111111111100
		}
		a := masterOf(t, setOf(t, kernel.Retention{}, rows), kernel.DefaultOptions())
		if got := groupsOf(a, func(row int) int { return row % 2 }); !slices.Equal(got, []string{"[0]", "[1]"}) || a.Outliers > 1 {
			t.Errorf("seed %d: %d outliers, and families from the founders %v", seed, a.Outliers, got)
		}
	}
}

func TestAGroundStateWithMostReadsIsAFamily(t *testing.T) {
	rows := planted.Uniform(1, 5, 40, 0.5)
	rows.Weights = []float64{1, 1, 90, 1, 1}
	a := masterOf(t, setOf(t, kernel.Retention{}, rows), kernel.DefaultOptions())
	if len(a.Families) != 1 || !slices.Equal(a.Families[0].Members, []int{2}) || a.Families[0].Weight != 90 || len(a.Clusters) != 1 {
		t.Errorf("got %+v", a)
	}
}

func TestConvergedIslandsAreFamiliesBesideTheirHybrids(t *testing.T) {
	for seed := range uint64(10) {
		islands, mutants := planted.Families(seed, 170, 240, 2, 0), planted.Families(seed, 8, 240, 2, 0.005)
		hybrids := planted.Families(seed, 24, 240, 1, 0.01)
		for i := range hybrids.Len() {
			copy(hybrids.Row(i)[1+i%3:], islands.Row(1)[1+i%3:])
		}
		a := masterOf(t, setOf(t, kernel.Retention{}, islands, mutants, hybrids), kernel.DefaultOptions())
		if len(a.Families) < 2 || a.Families[1].Weight < 85 || max(a.Families[0].Spread, a.Families[1].Spread) > 1 {
			t.Errorf("seed %d: %+v", seed, a.Families)
		}
	}
}

func TestRepeatingEveryRowChangesNoFamily(t *testing.T) {
	rows := planted.Families(1, 120, 400, 4, 0.08)
	a := masterOf(t, setOf(t, kernel.Retention{}, slices.Repeat([]*kernel.Batch{rows}, 10)...), kernel.DefaultOptions())
	if got := groupsOf(a, func(row int) int { return row % 4 }); !slices.Equal(got, []string{"[0]", "[1]", "[2]", "[3]"}) || a.Outliers != 0 {
		t.Errorf("%d outliers, and families from the founders %v", a.Outliers, got)
	}
}

func TestTheAskedNumberOfFamiliesIsGiven(t *testing.T) {
	options := kernel.DefaultOptions()
	for _, rows := range []*kernel.Batch{planted.Families(1, 300, 100, 5, 0.05), planted.Uniform(1, 300, 100, 0.5)} {
		for _, options.Families = range []kernel.FamilyCount{1, 2, 5, 9} {
			if a := masterOf(t, setOf(t, kernel.Retention{}, rows), options); len(a.Families) != int(options.Families) {
				t.Errorf("asked for %v, got %d", options.Families, len(a.Families))
			}
		}
	}
}

func TestSeedsThatYieldNothingHaveABudgetUnlessFamiliesAreOff(t *testing.T) {
	set := setOf(t, kernel.Retention{}, planted.Uniform(1, 1500, 100, 0.5))
	options := kernel.DefaultOptions()
	options.MinConsistent = 95
	if a := masterOf(t, set, options); !a.Limited || len(a.Clusters) != 0 {
		t.Errorf("limited is %v, with %d clusters", a.Limited, len(a.Clusters))
	}
	options.Families = kernel.FamiliesOff
	if a := masterOf(t, set, options); a.Limited || a.Families != nil {
		t.Errorf("without families, limited is %v", a.Limited)
	}
}

// eachAwkwardPopulation calls a test with rows of many shapes, and options that find families.
func eachAwkwardPopulation(count int, test func(random *rand.Rand, rows *kernel.Batch, options kernel.Options)) {
	random := rand.New(rand.NewPCG(7, 7))
	for range count {
		options := kernel.DefaultOptions()
		options.Symmetric, options.Agreement = random.IntN(4) == 0, oneOf(random, 0.6, 0.9, 1)
		options.Families = oneOf(random, kernel.FamiliesAuto, kernel.FamiliesAuto, kernel.FamiliesAuto, 3)
		test(random, awkwardBatch(random, oneOf(random, 1, 2, 7, 65, 150, 400), oneOf(random, 1, 9, 63, 65, 129, 301)), options)
	}
}

func TestBackEndsAndWorkersChangeNoFamily(t *testing.T) {
	eachAwkwardPopulation(40, func(random *rand.Rand, rows *kernel.Batch, options kernel.Options) {
		want := masterOf(t, setOf(t, kernel.Retention{}, rows), options)
		onEachBackend(t, func(backend string) {
			options.Workers = 1 + random.IntN(4)
			if got := masterOf(t, setOf(t, kernel.Retention{}, rows), options); !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, %d × %d, %+v: the analyses differ", backend, rows.Len(), rows.Variables, options)
			}
		})
	})
}

func TestAWeightCountsAsSoManyCopies(t *testing.T) {
	eachAwkwardPopulation(60, func(random *rand.Rand, rows *kernel.Batch, options kernel.Options) {
		copies := &kernel.Batch{Variables: rows.Variables}
		var origin []int
		for i := range rows.Len() {
			weight := oneOf(random, 1, 1, 2, 9)
			rows.Weights = append(rows.Weights, float64(weight))
			copies.Bits, origin = append(copies.Bits, slices.Repeat(rows.Row(i), weight)...), append(origin, slices.Repeat([]int{i}, weight)...)
		}
		got, want := masterOf(t, setOf(t, kernel.Retention{}, rows), options), masterOf(t, setOf(t, kernel.Retention{}, copies), options)
		for i := range want.Families {
			f := &want.Families[i]
			for _, list := range []*[]int{&f.Members, &f.Flipped} {
				for k, row := range *list {
					(*list)[k] = origin[row]
				}
				*list = slices.Compact(*list)
			}
			f.Exemplar = origin[f.Exemplar]
		}
		if !reflect.DeepEqual(got.Families, want.Families) || got.Diversity != want.Diversity {
			t.Fatalf("%d × %d, %+v\n got %+v\nwant %+v", rows.Len(), rows.Variables, options, got.Families, want.Families)
		}
	})
}

func TestFamiliesAndCoresAreAsTheirDefinitionsSay(t *testing.T) {
	eachAwkwardPopulation(150, func(random *rand.Rand, rows *kernel.Batch, options kernel.Options) {
		options.Symmetric, options.MaxClusters, options.MinSize = false, 0, 1
		set := setOf(t, kernel.Retention{Goal: oneOf(random, kernel.NoObjective, kernel.Maximize)}, rows)
		a := masterOf(t, set, options)
		p, _ := plainOf(set, options)
		grouped := 0
		for _, family := range a.Families {
			if fault := p.checkFamily(family); fault != "" {
				t.Fatalf("%d × %d, %+v: %s in %+v", rows.Len(), rows.Variables, options, fault, family)
			}
			grouped += len(family.Members)
		}
		if grouped+a.Outliers != rows.Len() || math.Abs(a.Diversity-p.diversity()) > 1e-9 {
			t.Fatalf("%d rows in families, %d outliers and the diversity %v, want %d rows and %v", grouped, a.Outliers, a.Diversity, rows.Len(), p.diversity())
		}
		if len(a.Families) == 0 {
			return
		}
		if len(a.Clusters) != len(a.Families) {
			t.Fatalf("%d cores for %d families", len(a.Clusters), len(a.Families))
		}
		for _, core := range a.Clusters {
			family := a.Families[slices.IndexFunc(a.Families, func(f kernel.Family) bool { return slices.Contains(f.Members, core.Members[0]) })]
			if members, pattern := p.core(family, core.Members[0]); !slices.Equal(core.Members, members) || core.Pattern != pattern {
				t.Fatalf("%d × %d, %+v\n got %v %s\nwant %v %s", rows.Len(), rows.Variables, options, core.Members, core.Pattern, members, pattern)
			}
		}
	})
}

func TestComplementingRowsChangesNoSymmetricFamily(t *testing.T) {
	rows, ones := planted.Families(1, 300, 101, 4, 0.05), planted.Uniform(0, 1, 101, 1)
	options := kernel.DefaultOptions()
	options.Symmetric = true
	want := masterOf(t, setOf(t, kernel.Retention{}, rows), options)
	for i := 1; i < rows.Len(); i += 3 {
		for w := range ones.Bits {
			rows.Row(i)[w] ^= ones.Bits[w]
		}
	}
	got, itself := masterOf(t, setOf(t, kernel.Retention{}, rows), options), func(row int) int { return row }
	if len(got.Families) != 4 || !slices.Equal(groupsOf(got, itself), groupsOf(want, itself)) {
		t.Errorf("got %v, want %v", groupsOf(got, itself), groupsOf(want, itself))
	}
}

func TestAClassifierAssignsRowsThatItHasNotSeen(t *testing.T) {
	rows := planted.Families(1, 2000, 300, 5, 0.05)
	known, strangers := rows.Slice(0, 200), planted.Uniform(2, 200, 300, 0.5)
	a := masterOf(t, setOf(t, kernel.Retention{}, &known), kernel.DefaultOptions())
	classifier, err := kernel.NewClassifier(a.Families, float64(a.Outliers), false)
	if err != nil {
		t.Fatal(err)
	}
	for i := range rows.Len() {
		if family, _ := classifier.Assign(rows.Row(i)); family < 0 || a.Families[family].Members[0]%5 != i%5 {
			t.Fatalf("row %d goes to family %d", i, family)
		}
		if family, _ := classifier.Assign(strangers.Row(i % 200)); family >= 0 {
			t.Fatalf("the random row %d goes to family %d", i, family)
		}
	}
	a.Families[1].Profile = "9x"
	if _, err := kernel.NewClassifier(a.Families, 0, false); err == nil {
		t.Error("a damaged profile is accepted")
	}
}
