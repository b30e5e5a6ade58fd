package family

import (
	"cmp"
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/store"
)

// The sizes of samples. Their cost is quadratic, so a large one is drawn only where a small one shows nothing clear.
const (
	innerSample = 192
	smallSample = 320
	largeSample = 1024
)

// A sample has a few hundred rows of a population, with the distance between each two.
type sample struct {
	space
	rows *bitvec.Table
	size int
	// solutions has the solution of each row.
	solutions []int32
	distances []float32
	tally     *bitvec.Tally
}

// draw samples distinct solutions. Which ones depends on their bits and weights alone: a heavier one is likelier.
func (p *population) draw(from []int32, size int) *sample {
	priority := func(s int32) float64 { return float64(p.solutions[s].hash>>11) / p.solutions[s].weight }
	byPriority := func(a, b int32) int { return cmp.Compare(priority(a), priority(b)) }
	// Candidates gather until they are twice too many. The better half stays, and sets the bar for later ones.
	chosen, bar := make([]int32, 0, min(len(from), 2*size)), math.Inf(1)
	for _, s := range from {
		if priority(s) >= bar {
			continue
		}
		if chosen = append(chosen, s); len(chosen) == 2*size {
			slices.SortFunc(chosen, byPriority)
			chosen, bar = chosen[:size], priority(chosen[size])
		}
	}
	slices.SortFunc(chosen, byPriority)
	sample := p.newSample(chosen[:min(size, len(chosen))])
	if single := sample.withoutPartners(); len(single) < sample.size {
		return p.newSample(single)
	}
	return sample
}

// withoutPartners returns the sample's solutions, less the second of each two that lie near each other and near nothing
// else. Such a pair is too small for a family, and several unrelated pairs would pass for one: each row is described
// briefly once its partner is known.
func (s *sample) withoutPartners() (solutions []int32) {
	const nearer, unrelated, resolutions = 0.5, 0.8, 4
	if s.size < 2*leastSize {
		return s.solutions
	}
	partners := slices.Repeat([]int{-1}, s.size)
	for row := range s.size {
		nearest, first, second, sum := -1, float32(math.MaxFloat32), float32(math.MaxFloat32), 0.0
		for other, distance := range s.from(row) {
			if sum += float64(distance); distance < second && other != row {
				if second = distance; distance < first {
					nearest, first, second = other, distance, first
				}
			}
		}
		if first <= nearer*second && float64(second) >= max(unrelated*sum/float64(s.size-1), resolutions*s.resolution()) {
			partners[row] = nearest
		}
		if partners[row] < 0 || nearest > row || partners[nearest] != row {
			solutions = append(solutions, s.solutions[row])
		}
	}
	return solutions
}

// drawCopies samples copies, so that each solution occurs in proportion to its weight.
func (p *population) drawCopies(from []int32, size int) *sample {
	from = slices.Clone(from)
	store.SortByKey(from, func(s int32) uint64 { return p.solutions[s].hash })
	stride := max(1, p.weightOf(from)/float64(size))
	var chosen []int32
	due := float64(stride / 2)
	for _, s := range from {
		for due -= p.solutions[s].weight; due < 0 && len(chosen) < size; due += stride {
			chosen = append(chosen, s)
		}
	}
	return p.newSample(chosen)
}

func (p *population) newSample(solutions []int32) *sample {
	size := len(solutions)
	s := &sample{
		space: p.space, rows: bitvec.NewTable(len(p.scratch), size), size: size, solutions: solutions,
		distances: make([]float32, size*size), tally: p.tally,
	}
	differing := make([]int32, size)
	for i, solution := range solutions {
		s.rows.Append(p.bits(solution))
		s.rows.Distances(differing[:i], s.rows.Row(i))
		for k, count := range differing[:i] {
			distance, _ := s.fold(int(count))
			s.distances[i*size+k] = float32(distance)
		}
	}
	mirror(s.distances, size)
	return s
}

// mirror copies the lower triangle of a square into the upper one, in strips that stay in the cache.
func mirror(square []float32, size int) {
	const strip = 16
	for first := 0; first < size; first += strip {
		for k := range min(first+strip, size) {
			for i := max(first, k+1); i < min(first+strip, size); i++ {
				square[k*size+i] = square[i*size+k]
			}
		}
	}
}

// from returns the distances from one row to all.
func (s *sample) from(row int) []float32 { return s.distances[row*s.size:][:s.size] }

// outlier is the label of a row that is in no group. Groups count from 0.
const outlier = -1

// groupsOf returns the indexes that have each label, leaving out labels that none has, and the outliers.
func groupsOf(labels []int32) (groups [][]int32, outliers []int32) {
	if len(labels) == 0 {
		return nil, nil
	}
	sizes := make([]int, slices.Max(labels)+2)
	for _, label := range labels {
		sizes[label+1]++
	}
	all, room := make([][]int32, len(sizes)), make([]int32, len(labels))
	for i, size := range sizes {
		all[i], room = room[:0:size], room[size:]
	}
	for i, label := range labels {
		all[label+1] = append(all[label+1], int32(i))
	}
	return slices.DeleteFunc(all[1:], func(group []int32) bool { return len(group) == 0 }), all[0]
}

// labelsOf is the reverse of groupsOf.
func labelsOf(groups [][]int32, size int) []int32 {
	labels := slices.Repeat([]int32{outlier}, size)
	for label, group := range groups {
		for _, i := range group {
			labels[i] = int32(label)
		}
	}
	return labels
}

func upTo(count int) []int32 {
	numbers := make([]int32, count)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}
