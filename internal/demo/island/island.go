// Package island is an island genetic algorithm. It feeds the demo, and gives benchmarks realistic populations.
package island

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/quasi/quasi/kernel"
)

// migrationEvery is the number of generations after which each island sends a solution to the next.
const migrationEvery = 150

type individual struct {
	genes   []bool
	fitness int
}

// A Model is several populations that evolve apart, and maximize the same function.
type Model struct {
	// Isolated turns migration off.
	Isolated bool

	random     *rand.Rand
	landscape  landscape
	islands    [][]individual // each with its fittest first
	generation int
}

// New returns random populations for a random landscape of at least 5 variables. Equal arguments give equal searches.
func New(seed uint64, islands, size, variables int) *Model {
	m := &Model{random: rand.New(rand.NewPCG(seed, 0))}
	m.landscape = newLandscape(m.random, variables)
	for range islands {
		population := make([]individual, size)
		for i := range population {
			genes := make([]bool, variables)
			for j := range genes {
				genes[j] = m.random.IntN(2) == 0
			}
			population[i] = m.evaluate(genes)
		}
		m.islands = append(m.islands, fittestFirst(population))
	}
	return m
}

func (m *Model) evaluate(genes []bool) individual {
	return individual{genes, m.landscape.fitness(genes)}
}

func fittestFirst(population []individual) []individual {
	slices.SortStableFunc(population, func(a, b individual) int { return b.fitness - a.fitness })
	return population
}

// Step breeds one generation: on each island, as many children as parents. The fitter half of them all survives.
func (m *Model) Step() {
	for i, population := range m.islands {
		size := len(population)
		for range size {
			population = append(population, m.breed(population[:size]))
		}
		m.islands[i] = fittestFirst(population)[:size]
	}
	if m.generation++; m.generation%migrationEvery == 0 && !m.Isolated {
		inhabited := m.inhabited()
		for i, population := range inhabited {
			admit(inhabited[(i+1)%len(inhabited)], population[len(population)/2])
		}
	}
}

// inhabited returns the islands that are not empty.
func (m *Model) inhabited() [][]individual {
	return slices.DeleteFunc(slices.Clone(m.islands), func(population []individual) bool { return len(population) == 0 })
}

// breed crosses the winners of two tournaments at two points, and flips one bit in expectation.
func (m *Model) breed(parents []individual) individual {
	tournament := func() []bool { return parents[min(m.random.IntN(len(parents)), m.random.IntN(len(parents)))].genes }
	genes := slices.Clone(tournament())
	a, b := m.random.IntN(len(genes)), m.random.IntN(len(genes))
	copy(genes[min(a, b):], tournament()[min(a, b):max(a, b)])
	for m.random.IntN(2) == 0 {
		j := m.random.IntN(len(genes))
		genes[j] = !genes[j]
	}
	return m.evaluate(genes)
}

// admit gives the place of an island's least fit solution to a newcomer.
func admit(population []individual, newcomer individual) {
	population[len(population)-1] = newcomer
	fittestFirst(population)
}

// Split sends half of an island's places to a new island. Its founder is the old one's best solution, in which
// a stretch of so many variables is drawn anew and then optimized by hill climbing.
func (m *Model) Split(island, redrawn int) {
	home := m.islands[island]
	genes := slices.Clone(home[0].genes)
	var free []int
	for j := m.random.IntN(len(genes)); len(free) < redrawn; j = (j + 1) % len(genes) {
		genes[j], free = m.random.IntN(2) == 0, append(free, j)
	}
	m.landscape.climb(genes, free)
	leaving := len(home) / 2
	m.islands[island] = home[:len(home)-leaving]
	m.islands = append(m.islands, slices.Repeat([]individual{m.evaluate(genes)}, leaving))
}

// Transfer takes up to so many places from an island's least fit solutions, and gives them to children of another island.
// An island that loses its last place stays empty.
func (m *Model) Transfer(from, to, places int) {
	places = min(places, len(m.islands[from]))
	m.islands[from] = m.islands[from][:len(m.islands[from])-places]
	parents := m.islands[to]
	for range places {
		m.islands[to] = append(m.islands[to], m.breed(parents))
	}
	fittestFirst(m.islands[to])
}

// IslandOf returns the island that an id of Rows names, and whether there is such an island with solutions on it.
func (m *Model) IslandOf(id string) (island int, found bool) {
	letter, _ := utf8.DecodeRuneInString(id)
	island = int(letter - 'a')
	return island, 0 <= island && island < len(m.islands) && len(m.islands[island]) > 0
}

// Generation returns the number of steps so far.
func (m *Model) Generation() int { return m.generation }

// Best returns the highest fitness on any island.
func (m *Model) Best() (best int) {
	for _, population := range m.inhabited() {
		best = max(best, population[0].fitness)
	}
	return best
}

// Rows returns all present solutions, with their fitness as the objective and ids such as "b17.3":
// the island, the generation, and the place on the island.
func (m *Model) Rows() *kernel.Batch {
	var batch kernel.Batch
	for i, population := range m.islands {
		for place, solution := range population {
			_ = batch.Append(solution.genes) // all have one width
			batch.Objective = append(batch.Objective, float64(solution.fitness))
			batch.IDs = append(batch.IDs, string(rune('a'+i))+strconv.Itoa(m.generation)+"."+strconv.Itoa(place))
		}
	}
	return &batch
}
