package island

import (
	"reflect"
	"testing"
)

func TestEvolutionGainsAndRepeats(t *testing.T) {
	a, b := New(1, 3, 20, 100), New(1, 3, 20, 100)
	start := a.Best()
	for range 2 * migrationEvery {
		best := a.Best()
		a.Step()
		b.Step()
		if a.Best() < best {
			t.Fatalf("generation %d lost the best solution", a.Generation())
		}
	}
	if a.Best() < start*11/10 || a.Rows().Len() != 60 || !reflect.DeepEqual(a.Rows(), b.Rows()) {
		t.Fatalf("from %d to %d and %d, with %d rows", start, a.Best(), b.Best(), a.Rows().Len())
	}
}

func TestAColonyStartsNearItsHomeAndOnAPeak(t *testing.T) {
	m := New(2, 1, 9, 100)
	m.Split(0, 20)
	home, colony := m.islands[0], m.islands[1]
	if len(home) != 5 || len(colony) != 4 {
		t.Fatalf("the islands have %d and %d places", len(home), len(colony))
	}
	founder, changed := colony[0], 0
	for j, gene := range home[0].genes {
		if founder.genes[j] == gene {
			continue
		}
		changed++
		founder.genes[j] = gene
		if m.landscape.fitness(founder.genes) > founder.fitness {
			t.Errorf("flipping variable %d back gains", j)
		}
		founder.genes[j] = !gene
	}
	if changed == 0 || changed > 20 {
		t.Errorf("the founder differs in %d variables", changed)
	}
}

func TestAnIslandThatLosesItsPlacesStaysEmpty(t *testing.T) {
	m := New(1, 3, 10, 50)
	m.Transfer(0, 2, 99)
	for range migrationEvery {
		m.Step()
	}
	var places [3]int
	for _, id := range m.Rows().IDs {
		island, _ := m.IslandOf(id)
		places[island]++
	}
	if _, found := m.IslandOf("a1.0"); found || places != [3]int{0, 10, 20} || m.Best() == 0 {
		t.Errorf("the islands have the places %v and the best fitness %d", places, m.Best())
	}
}
