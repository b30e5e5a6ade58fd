package web

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
	"github.com/quasi/quasi/schemas"
)

func viewOf(outcome pipeline.Outcome) *view {
	s := capture(outcome)
	s.trace(context.Background(), outcome)
	return s.view()
}

func (m *matrixView) cell(row, column int) bool {
	return m.Cells[row*len(m.Cells)/len(m.IDs)+column/8]>>(column%8)&1 == 1
}

// numberIn reads a default id or name.
func numberIn(text string) int {
	n, _ := strconv.Atoi(strings.TrimPrefix(text, "x"))
	return n
}

func anyOutcome(t *rapid.T) pipeline.Outcome {
	rows := rapid.SampledFrom([]int{1, 2, 9, 63, 64, 65, maxRows, maxRows + 50}).Draw(t, "rows")
	variables := rapid.SampledFrom([]int{1, 7, 64, 65, 130, maxVariables + 70}).Draw(t, "variables")
	if variables > maxVariables {
		rows = min(rows, 65)
	}
	options := kernel.Options{
		Mode:        rapid.SampledFrom([]kernel.Mode{kernel.Mode01, kernel.Mode0, kernel.Mode1}).Draw(t, "mode"),
		Alpha:       rapid.SampledFrom([]float64{0, 0.2, 0.8}).Draw(t, "alpha"),
		Tolerance:   rapid.SampledFrom([]float64{0, 0.3}).Draw(t, "tolerance"),
		MaxClusters: rapid.IntRange(1, 12).Draw(t, "limit"), DeterminedShare: 0.5,
	}
	options.Families = rapid.SampledFrom([]kernel.FamilyCount{kernel.FamiliesOff, kernel.FamiliesAuto}).Draw(t, "look for families")
	options.Symmetric = options.Mode == kernel.Mode01 && rapid.Bool().Draw(t, "symmetric")
	batch := planted.Families(rapid.Uint64().Draw(t, "seed"), rows, variables, rapid.IntRange(1, 6).Draw(t, "families"), 0.03)
	return analyze(t, "", batch, options)
}

func TestTheHeatMapIsTheMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		outcome := anyOutcome(t)
		v, set := viewOf(outcome), outcome.Set
		m, variables := v.Matrix, v.Matrix.Variables
		if variables == nil {
			variables = upTo(set.Variables())
		}
		ids := slices.Compact(slices.Sorted(slices.Values(m.IDs)))
		if len(ids) != min(set.Len(), maxRows) || len(slices.Compact(slices.Clone(variables))) != min(set.Variables(), maxVariables) {
			t.Fatalf("%d rows and %d variables", len(ids), len(variables))
		}
		for row, id := range m.IDs {
			for column, variable := range variables {
				if m.cell(row, column) != bitset(set.Row(numberIn(id))).has(variable) {
					t.Fatalf("variable %d of row %s is drawn wrongly", variable, id)
				}
			}
		}
		checkGroup := func(roles, shown, pattern string, members, near, flipped []string) {
			for row, id := range m.IDs {
				role := strings.ToLower(roles[row : row+1])
				if (role == "m") != slices.Contains(members, id) || (role == "n") != slices.Contains(near, id) || (role[0] != roles[row]) != slices.Contains(flipped, id) {
					t.Fatalf("row %s has the role %c", id, roles[row])
				}
			}
			for column, variable := range variables {
				if shown[column] != pattern[variable] {
					t.Fatalf("variable %d is wrong in a pattern", variable)
				}
			}
		}
		for k, cluster := range outcome.Result.Clusters {
			checkGroup(v.Sets[k].Roles, v.Sets[k].Pattern, cluster.Pattern, cluster.Members, cluster.Near, cluster.Flipped)
		}
		for k, family := range outcome.Result.Families {
			checkGroup(v.Families[k].Roles, v.Families[k].Pattern, family.Pattern, family.Members, nil, family.Flipped)
		}
	})
}

func TestCountsAreOverTheWholeMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		outcome := anyOutcome(t)
		v, result := viewOf(outcome), outcome.Result
		for k, shown := range v.Sets {
			if want := plainOverlaps(result.Clusters, k); !slices.Equal(shown.Overlaps, want) {
				t.Fatalf("cluster %d overlaps %v, want %v", k, shown.Overlaps, want)
			}
		}
		for k, shown := range v.Families {
			for other, distance := range shown.Distances {
				equal := func(j int) bool { return result.Families[k].Consensus[j] == result.Families[other].Consensus[j] }
				if want := len(slices.DeleteFunc(upTo(result.Variables), equal)); distance != want {
					t.Fatalf("the families %d and %d are %d apart, want %d", k, other, distance, want)
				}
			}
		}
		for _, list := range []*heldView{v.Determined, v.Common} {
			for i := 0; list != nil && i < len(list.Names); i++ {
				rows := 0.0
				for row := range outcome.Set.Len() {
					if bitset(outcome.Set.Row(row)).has(numberIn(list.Names[i])) == (list.Values[i] == 1) {
						rows++
					}
				}
				if rows != list.Rows[i] {
					t.Fatalf("%v rows have %s = %d, not %v", rows, list.Names[i], list.Values[i], list.Rows[i])
				}
			}
		}
	})
}

func plainOverlaps(clusters []schemas.Cluster, k int) (all []overlap) {
	for i, other := range clusters {
		common := overlap{Index: i}
		for _, id := range other.Members {
			if slices.Contains(clusters[k].Members, id) {
				common.Rows++
			}
		}
		for j, value := range []byte(other.Pattern) {
			switch own := clusters[k].Pattern[j]; {
			case own == '#' || value == '#':
			case own == value:
				common.Same++
			default:
				common.Opposite++
			}
		}
		if i != k && common.Rows+common.Same > 0 {
			all = append(all, common)
		}
	}
	slices.SortStableFunc(all, func(a, b overlap) int { return cmp.Or(b.Rows-a.Rows, b.Same-a.Same) })
	return all[:min(len(all), maxOverlaps)]
}

func TestASampleKeepsSmallGroupsVisible(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SliceOfN(rapid.IntRange(0, 3000), 1, maxGroups+1).Draw(t, "sizes")
		groups, total := make([]bitset, len(sizes)), 0
		for g, size := range sizes {
			groups[g], total = bitsetOf(size, upTo(size)), total+size
		}
		sampled := 0
		for g, quota := range quotas(groups, maxRows) {
			picks := slices.Compact(slices.Collect(groups[g].spread(quota)))
			if len(picks) != quota || quota > sizes[g] || quota == 0 && sizes[g] > 0 {
				t.Fatalf("%d picks for a quota of %d from %d", len(picks), quota, sizes[g])
			}
			sampled += quota
		}
		if sampled != min(total, maxRows) {
			t.Fatalf("sampled %d of %d", sampled, total)
		}
	})
}

func TestASampleOfAWideSparseMatrixHasTheVariablesThatTellGroupsApart(t *testing.T) {
	rows := planted.Uniform(1, 20, 100_000, 0)
	for i := range rows.Len() {
		bitset(rows.Row(i)).add(50_001 + i%2)
	}
	for _, options := range []kernel.Options{{Mode: kernel.Mode1, MinConsistent: 1}, {Families: 2}} {
		variables := viewOf(analyze(t, "", rows, options)).Matrix.Variables
		if !slices.Contains(variables, 50_001) || !slices.Contains(variables, 50_002) {
			t.Errorf("with %+v the sample misses the only variables that are ever 1", options)
		}
	}
}

func TestACurveFallsInOneStepBetweenFamiliesOfEqualRows(t *testing.T) {
	rows := &kernel.Batch{Variables: 4, Bits: []uint64{0b0001, 0b0001, 0b0001, 0b0111, 0b0111, 0b0111}}
	got := viewOf(analyze(t, "", rows, kernel.Options{Alpha: 1})).Sets[0].Curve
	if want := [][2]int{{1, 4}, {3, 4}, {4, 2}, {6, 2}}; !slices.Equal(got, want) {
		t.Errorf("the curve is %v, want %v", got, want)
	}
}

func TestAThinnedCurveKeepsItsEndsItsStopAndItsCliff(t *testing.T) {
	var curve []kernel.CurvePoint
	for size := 1; size <= 5000; size++ {
		curve = append(curve, kernel.CurvePoint{Size: size, Consistent: 20_000 - size - 9000*(size/3000)})
	}
	kept := thin(curve, 1234)
	for _, size := range []int{1, 1234, 1235, 2999, 3000, 5000} {
		if !slices.Contains(kept, curve[size-1]) || len(kept) > 200 {
			t.Errorf("%d points are kept, and size %d must be one", len(kept), size)
		}
	}
}
