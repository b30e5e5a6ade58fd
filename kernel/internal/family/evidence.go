package family

import (
	"math"
	"slices"

	"github.com/quasi/quasi/internal/bitvec"
)

// The evidence for a group is how much shorter its rows become when it describes them by its own frequencies.
// Any valid description of random rows is as long as they are, so chance gives no evidence, however hard we search.

// A background has two ways to describe a row that is in no group: by the sample's frequency of each variable, and
// as random bits of the sample's density. The first fits rows that share a backbone, and the second strangers.
type background struct {
	frequencies model
	// byFrequency has the length of each value of each variable under the first.
	byFrequency []chance
	varying     []int32
	random      chance
}

func (s *sample) newBackground() *background {
	if s.symmetric { // each row stands for both sides, so every variable is even
		return &background{frequencies: model{base: math.MaxInt64 / 2}, random: chanceOf(0.5)}
	}
	all := s.newGroup(upTo(s.size))
	b := &background{frequencies: all.model(0, 0), byFrequency: make([]chance, s.variables), varying: make([]int32, 0, s.variables)}
	lengths := make([]nats, s.size+1)
	for alike := range lengths {
		lengths[alike] = all.prior.next(alike, s.size)
	}
	total := 0
	for j, minority := range all.minority {
		ones := all.ones(j)
		b.byFrequency[j], total = chance{one: lengths[ones], zero: lengths[s.size-ones]}, total+ones
		if minority > 0 {
			b.varying = append(b.varying, int32(j))
		}
	}
	b.random = chanceOf(densityOf(total, s.size*s.variables))
	return b
}

func densityOf(ones, values int) float64 { return (float64(ones) + 0.5) / float64(values+1) }

// cost returns the shorter length of a row, or any value that is at least the limit.
func (b *background) cost(row []uint64, variables int, limit nats) nats {
	random := b.random.cost(bitvec.Count(row), variables)
	return min(random, b.frequencies.cost(row, false, min(limit, random)))
}

// shares are guesses at how many of the variables set a group apart. They give the length of saying whether one does.
var shares = [...]chance{chanceOf(0.02), chanceOf(0.12), chanceOf(0.5)}

// saving returns the evidence for a group against both of the background's descriptions, before paying to say which rows it has.
func (b *background) saving(g *group) nats {
	size, variables := len(g.rows), len(g.minority)
	ones := 0
	for j := range variables {
		ones += g.ones(j)
	}
	against := b.random.cost(ones, size*variables) - g.length
	if against < nats(size)*nat*clearSaving || b.byFrequency == nil {
		against = g.savingAgainst(upTo(variables), func(int32) chance { return b.random })
	}
	if b.byFrequency == nil {
		return against
	}
	return min(against, g.savingAgainst(b.varying, func(j int32) chance { return b.byFrequency[j] }))
}

// clearSaving is a saving for each row that pays for naming it many times over, so that no better one need be sought.
const clearSaving = 20

// savingAgainst lets the group describe all of some variables in its own way, or only those in which that pays.
func (g *group) savingAgainst(variables []int32, plainly func(variable int32) chance) nats {
	size := len(g.rows)
	own, selective := make([]nats, len(g.variablesWith)), make([]nats, len(g.variablesWith))
	for minority := range own {
		own[minority] = g.prior.column(minority, size)
		selective[minority] = priors()[1].column(minority, size)
	}
	var all, few, some, half nats
	for _, j := range variables {
		plain, minority := plainly(j).cost(g.ones(int(j)), size), g.minority[j]
		all += plain - own[minority]
		gain := plain - selective[minority]
		few += max(gain-shares[0].one, -shares[0].zero)
		some += max(gain-shares[1].one, -shares[1].zero)
		half += max(gain-shares[2].one, -shares[2].zero)
	}
	return max(all, few, some, half)
}

// supported returns the groups whose evidence pays for saying which rows are theirs, and for their share
// of saying which rows are in no group.
func (s *sample) supported(candidates []*group, savings []nats) []*group {
	kept := upTo(len(candidates))
	for before := -1; len(kept) != before; {
		before = len(kept)
		grouped := 0
		for _, i := range kept {
			grouped += len(candidates[i].rows)
		}
		forOutliers := nats(s.size-grouped) * s.rarity(s.size-grouped)
		kept = slices.DeleteFunc(kept, func(i int32) bool {
			size := nats(len(candidates[i].rows))
			naming := size*(s.rarity(int(size))+s.sideCost()) + forOutliers*size/nats(grouped) + ln(float64(s.size))
			return savings[i] <= naming
		})
	}
	groups := make([]*group, len(kept))
	for place, i := range kept {
		groups[place] = candidates[i]
	}
	return groups
}

// rarity is the length of saying that a row is among so many of the sample.
func (s *sample) rarity(rows int) nats { return ln((float64(s.size) + 0.5) / (float64(rows) + 0.5)) }

// isCoherent reports whether some rows agree clearly more than independent bits of their density would.
func (s *sample) isCoherent(rows []int32) bool {
	const margin, mostDiversity, nearlyAll = 8 * nat, 0.93, 0.96
	if len(rows) < leastSize {
		return false
	}
	g, size := s.newGroup(rows), len(rows)
	ones, differing := 0, 0
	for j := range s.variables {
		ones += g.ones(j)
		differing += 2 * g.ones(j) * (size - g.ones(j))
	}
	values := size * s.variables
	density := densityOf(ones, values)
	// Sparse or dense rows are a usual kind of noise, but not those of a search that has come close to all zeros or all ones.
	if s.symmetric || density > nearlyAll || float64(ones) <= s.resolution()*float64(size) && density < 1-nearlyAll {
		density = 0.5
	}
	byChance := 2 * density * (1 - density) * float64(values) * float64(size-1)
	return float64(differing) < mostDiversity*byChance && chanceOf(density).cost(ones, values)-g.length > margin+nats(size)*s.sideCost()
}
