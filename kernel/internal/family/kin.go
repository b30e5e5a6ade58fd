package family

import (
	"math"
	"slices"
)

// Any genetic algorithm has siblings that resemble each other beyond chance. They are no family of their own
// as long as they lie no farther from a larger group than that group's rows lie from each other.

// A kin is a group of a sample with its distances.
type kin struct {
	rows []int32
	// index is the group's place in the toKin of all.
	index int
	// toRows has the total distance from the group to each row of the sample, and toKin that to each group.
	toRows []float32
	toKin  []float64
	// inside is the mean distance between two of its rows, and deviation how much that varies from row to row.
	inside, deviation float64
}

// mergeKin joins the groups that are kin, the nearest pair first, and drops those that are haze.
func (s *sample) mergeKin(groups [][]int32) [][]int32 {
	if len(groups) < 2 {
		return groups
	}
	all := make([]*kin, len(groups))
	for i, rows := range groups {
		k := &kin{rows: slices.Clip(rows), index: i, toRows: make([]float32, s.size), toKin: make([]float64, len(groups))}
		for _, row := range rows {
			addTo(k.toRows, s.from(int(row)))
		}
		for other, rows := range groups {
			for _, row := range rows {
				k.toKin[other] += float64(k.toRows[row])
			}
		}
		k.measure()
		all[i] = k
	}

	// A large loose group may be the one family of which the others are knots, so it gets its chance to take them in.
	all = withoutHaze(all, 0.5)
	for len(all) > 1 {
		guest, host := s.nearestKin(all)
		if guest < 0 {
			break
		}
		from, into := all[guest], all[host]
		into.rows, all = append(into.rows, from.rows...), slices.Delete(all, guest, guest+1)
		addTo(into.toRows, from.toRows)
		for other, sum := range from.toKin {
			into.toKin[other] += sum
		}
		for _, k := range all {
			k.toKin[into.index] += k.toKin[from.index]
		}
		into.measure()
	}
	groups = nil
	for _, k := range withoutHaze(all, math.Inf(1)) {
		groups = append(groups, k.rows)
	}
	return groups
}

func (k *kin) measure() {
	others := float64(len(k.rows) - 1)
	k.inside = k.toKin[k.index] / others / float64(len(k.rows))
	var squares float64
	for _, row := range k.rows {
		off := float64(k.toRows[row])/others - k.inside
		squares += float64(off * off)
	}
	k.deviation = math.Sqrt(squares / others)
}

// apart returns the mean distance between the rows of two groups.
func (k *kin) apart(other *kin) float64 {
	return k.toKin[other.index] / float64(len(k.rows)*len(other.rows))
}

// gap returns how far two groups lie apart beyond their own spread. It is the squared difference of their frequencies.
func (k *kin) gap(other *kin) float64 { return k.apart(other) - float64((k.inside+other.inside)/2) }

// usualGap returns the mean gap between the groups of two rows that are in different ones.
func usualGap(all []*kin) float64 {
	var sum, pairs float64
	for i, a := range all {
		for _, b := range all[:i] {
			count := float64(len(a.rows) * len(b.rows))
			sum, pairs = sum+float64(count*a.gap(b)), pairs+count
		}
	}
	return sum / pairs
}

// withoutHaze drops the groups that are just the rows between two or more tighter ones: no nearer to each other than
// to those. It keeps such a group if it has more than the given share of their rows.
func withoutHaze(all []*kin, mostShare float64) []*kin {
	const noNearer, tighter = 0.95, 0.85
	return slices.DeleteFunc(slices.Clone(all), func(k *kin) bool {
		groups, rows := 0, 0
		for _, other := range all {
			if other.inside < tighter*k.inside && k.inside > noNearer*k.apart(other) {
				groups, rows = groups+1, rows+len(other.rows)
			}
		}
		return groups >= 2 && float64(len(k.rows)) <= mostShare*float64(rows)
	})
}

// nearestKin returns the nearest pair of which the first may join the second, or -1.
func (s *sample) nearestKin(all []*kin) (guest, host int) {
	guest, host = -1, -1
	least, usual := math.Inf(1), usualGap(all)
	for a, from := range all {
		for b, into := range all {
			if a == b {
				continue
			}
			if apart := from.apart(into); apart < least && s.mayJoin(from, into, apart, usual) {
				guest, host, least = a, b, apart
			}
		}
	}
	return guest, host
}

// mayJoin reports whether a group belongs to another, from which its rows have that mean distance.
func (s *sample) mayJoin(guest, host *kin, apart, usualGap float64) bool {
	const deviations, fewRows = 3, 30
	const large, tighter, fair, farTighter = 40, 0.8, 10, 0.25
	const near, blurred = 0.45, 0.6
	gap, looser := guest.gap(host), max(guest.inside, host.inside)
	if gap <= s.resolution() {
		return true
	}
	// Groups that run into each other, and are near by the standards of this population, are an earlier and a later stage of one search.
	if gap < near*usualGap && looser > blurred*apart && min(guest.inside, host.inside) < 0.9*looser {
		return true
	}
	// In a search that was saved whole, the first random generations would otherwise swallow every island.
	size := len(guest.rows)
	if size >= large && guest.inside < tighter*host.inside || (size >= fair || len(host.rows) < fair) && guest.inside < farTighter*host.inside {
		return false
	}
	// The mean of many rows is known more precisely, so a large group has less leeway.
	return (apart-host.inside)*math.Sqrt(max(1, float64(size)/fewRows)) <= deviations*host.deviation
}
