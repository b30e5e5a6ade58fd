package web

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/quasi/quasi/internal/testing/planted"
	"github.com/quasi/quasi/kernel"
)

// plainMean returns the weighted mean objective of the chosen rows, and their weight.
func plainMean(set *kernel.ReferenceSet, rows []int, chosen func(row int) bool) (mean, weight float64) {
	for _, row := range rows {
		if chosen(row) {
			mean, weight = mean+set.Weight(row)*set.Objective(row), weight+set.Weight(row)
		}
	}
	return mean / weight, weight
}

func TestAssociationsAreDifferencesOfPlainMeans(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, weighted := rapid.Uint64().Draw(t, "seed"), rapid.Bool().Draw(t, "weighted")
		rows := planted.Families(seed, rapid.IntRange(8, 90).Draw(t, "rows"), rapid.IntRange(1, 130).Draw(t, "variables"), 3, 0.1)
		random := rand.New(rand.NewPCG(seed, 2))
		for i := range rows.Len() {
			rows.Objective = append(rows.Objective, 1e6+float64(5*(i%3))+random.NormFloat64())
			if weighted {
				rows.Weights = append(rows.Weights, 0.5+random.Float64())
			}
		}
		outcome := analyze(t, "", rows, kernel.DefaultOptions())
		set, all := outcome.Set, upTo(rows.Len())
		for _, a := range viewOf(outcome).Associations.Strongest {
			has := func(row int) bool { return bitset(set.Row(row)).has(numberIn(a.Name)) == (a.Value == 1) }
			lacks := func(row int) bool { return !has(row) }
			with, weight := plainMean(set, all, has)
			without, otherWeight := plainMean(set, all, lacks)
			if math.Abs(without-with-a.Difference) > 1e-6 || math.Abs(weight/(weight+otherWeight)-a.Share) > 1e-9 {
				t.Fatalf("%+v, but the means are %v and %v for the weights %v and %v", a, with, without, weight, otherWeight)
			}
			var sum, total float64
			for _, family := range outcome.Analysis.Families {
				with, weight := plainMean(set, family.Members, has)
				without, otherWeight := plainMean(set, family.Members, lacks)
				if precision := weight * otherWeight / (weight + otherWeight); precision > 0 {
					sum, total = sum+precision*(without-with), total+precision
				}
			}
			if a.WithinFamilies != nil && math.Abs(sum/total-*a.WithinFamilies) > 1e-6 {
				t.Fatalf("%s is better by %v within families, want %v", a.Name, *a.WithinFamilies, sum/total)
			}
		}
	})
}

func TestLuckSeldomPassesForAnAssociationAndAnEffectDoes(t *testing.T) {
	alarms := 0
	for seed := range uint64(60) {
		rows, random := planted.Uniform(seed, 100, 60, 0.5), rand.New(rand.NewPCG(seed, 2))
		for range rows.Len() {
			rows.Objective = append(rows.Objective, random.NormFloat64())
		}
		options := kernel.Options{Size: 2, MaxClusters: 1}
		alarms += min(viewOf(analyze(t, "", rows, options)).Associations.BeyondLuck, 1)

		for i := range rows.Len() {
			rows.Objective[i] += 2 * float64(rows.Row(i)[0]>>7&1)
		}
		if found := viewOf(analyze(t, "", rows, options)).Associations; found.BeyondLuck == 0 || found.Strongest[0].Name != "x7" || found.Strongest[0].Value != 0 {
			t.Fatalf("x7 = 0 lowers the objective, but the associations are %+v", found)
		}
	}
	if alarms > 8 {
		t.Errorf("%d of 60 random objectives had an association", alarms)
	}
}

func TestExtremeObjectivesAndWeightsStillMakeAView(t *testing.T) {
	for _, c := range []struct{ objectives, weights []float64 }{
		{objectives: []float64{0}},
		{objectives: []float64{1e300, -1e300}},
		{objectives: []float64{5e-324, 0}},
		{objectives: []float64{1, 2}, weights: []float64{1e300, 1e-300}},
	} {
		rows := planted.Families(1, 40, 50, 2, 0.02)
		rows.Objective = slices.Repeat(c.objectives, 40)[:40]
		if c.weights != nil {
			rows.Weights = slices.Repeat(c.weights, 20)
		}
		if _, err := json.Marshal(viewOf(analyze(t, "", rows, kernel.DefaultOptions()))); err != nil {
			t.Errorf("%v: %v", c, err)
		}
	}
}
