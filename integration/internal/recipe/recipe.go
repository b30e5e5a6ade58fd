// Package recipe turns the clusters of a result into guidance for an optimizer. Its rules and constants were tuned
// with simulated annealing on max-cut, spin glass and knapsack instances.
//
// The Python package has a twin, which testdata/draws.json holds to the same draws.
package recipe

import (
	"slices"

	"github.com/quasi/quasi/kernel"
)

// Capacity is the size of the elite reference set with which the recipe was tuned.
const Capacity = 60

// freeOneIn sets the least share of free variables in a pattern. Without it a converged search would stand still.
const freeOneIn = 20

// Options returns the settings of the Master Algorithm with which the recipe was tuned.
// The tolerance keeps the clusters diverse: a near copy of one seeds no other.
func Options(symmetric bool) kernel.Options {
	options := kernel.DefaultOptions()
	options.Size, options.Tolerance, options.Symmetric = 2, 0.02, symmetric
	return options
}

// Uniform returns random numbers from 0 to below 1, as the method Float64 of a rand.Rand does.
type Uniform func() float64

// A Recipe draws from the clusters of one result. It is safe for concurrent use.
type Recipe struct {
	clusters  []signs
	symmetric bool
	// chances has, for each variable, the probability that it is 1 in a drawn solution.
	chances []float64
}

// New takes the mode 01 patterns of a result's clusters in their order, each with a character for each variable.
func New(variables int, patterns []string, symmetric bool) *Recipe {
	r := &Recipe{symmetric: symmetric, chances: make([]float64, variables)}
	for _, pattern := range patterns {
		r.clusters = append(r.clusters, signsOf(pattern))
	}
	if len(patterns) == 0 {
		r.clusters = []signs{make(signs, variables)}
	}

	votes := make([]int32, variables)
	for _, cluster := range r.clusters {
		turn := r.turn(cluster, r.clusters[0])
		for j, sign := range cluster {
			votes[j] += int32(turn * sign)
		}
	}
	count, least := float64(len(r.clusters)), min(1/float64(variables), 0.5)
	for j, vote := range votes {
		r.chances[j] = min(max((count+float64(vote))/(2*count), least), 1-least)
	}
	return r
}

// Pattern draws variables to hold fixed, as '0' and '1', while a local search optimizes those that are '#'.
//
// It starts from one cluster, most often an early and so a good one, and keeps what that shares with a random other.
// While too few variables are free it goes on with more clusters, and in the end frees variables at random.
// Without clusters all are free.
func (r *Recipe) Pattern(uniform Uniform) string {
	unused := slices.Clone(r.clusters)
	take := func(place float64) signs {
		i := int(place * float64(len(unused)))
		cluster := unused[i]
		unused = slices.Delete(unused, i, i+1)
		return cluster
	}
	place := uniform()
	common := slices.Clone(take(place * place * place))
	leastFree := (len(common) + freeOneIn - 1) / freeOneIn
	for len(unused) > 0 {
		other := take(uniform())
		common.intersect(other, r.turn(other, common))
		if common.free() >= leastFree {
			break
		}
	}
	for lacking := leastFree - common.free(); lacking > 0; {
		if j := int(uniform() * float64(len(common))); common[j] != 0 {
			common[j] = 0
			lacking--
		}
	}
	return common.String()
}

// Solution draws a whole solution, for an optimizer that takes it as an offspring.
//
// A variable is 1 as often as it is in the clusters (its higher-order frequency), where free counts as half.
// None is certain: of n variables, each takes its rarer value at least once in n draws.
func (r *Recipe) Solution(uniform Uniform) []bool {
	solution := make([]bool, len(r.chances))
	for j, chance := range r.chances {
		solution[j] = uniform() < chance
	}
	return solution
}

// turn returns −1 if the cluster counts by its complement, because that is nearer to the target, and else +1.
func (r *Recipe) turn(cluster, target signs) int8 {
	if r.symmetric && cluster.agreement(target) < 0 {
		return -1
	}
	return 1
}
