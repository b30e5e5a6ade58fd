package pipeline

import (
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
)

// crashCount keeps a published name from passing to another lineage.
//
// Timed runs fall elsewhere when the input is replayed, so the names that were given after the last checkpoint cannot be
// given again. The names after a crash therefore end in a letter that counts the shard's crashes: f7, then f7b. Every
// checkpoint but the last of an orderly stop stores the count plus one, and one such is saved before the first run.
type crashCount struct {
	crashes int64
	// reserved says that a stored checkpoint has the count plus one, and reserving that the one under way has.
	reserved, reserving bool
}

// replaysExactly reports whether a restart repeats the very runs that came after its checkpoint, or nobody has seen them.
// Several partitions are read in another order each time.
func (c *core) replaysExactly() bool {
	return c.transactional || c.config.Every == 0 && len(c.partitions) <= 1
}

// namesAreAtRisk reports whether a crash now could lead to a name being given twice.
func (c *core) namesAreAtRisk() bool {
	return !c.reserved && c.canSave() && !c.replaysExactly() && c.config.Options.Families != kernel.FamiliesOff
}

// crashesToSave returns the count for a snapshot that is being taken.
func (c *core) crashesToSave() int64 {
	runsFollow := !c.closing || c.lastRuns && (len(c.due) > 0 || c.marked != nil)
	c.reserving = runsFollow && !c.replaysExactly()
	c.reserved = c.reserved && c.reserving
	if c.reserving {
		return c.crashes + 1
	}
	return c.crashes
}

// name finds the lineages of an analysis's families, and puts them into the run's provenance.
func (r *run) name(analysis *kernel.Analysis, options kernel.Options) {
	generation := lineage.Generation{Symmetric: options.Symmetric, Moment: r.provenance.Moment(), Suffix: r.nameSuffix}
	for _, family := range analysis.Families {
		generation.Profiles = append(generation.Profiles, family.Profile)
	}
	r.provenance.Lineages, r.provenance.Ended, r.lineages = r.lineages.Follow(generation)
}
