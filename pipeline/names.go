package pipeline

import (
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline/internal/lineage"
)

// crashCount keeps a published name from passing to another lineage.
//
// Timed analyses fall elsewhere when the input is replayed, so the names that were given after the last checkpoint cannot be
// given again. The names after a crash therefore end in a letter that counts the shard's crashes: f7, then f7b. Every
// checkpoint but the last of an orderly stop stores the count plus one, and one such is saved before the first analysis.
type crashCount struct {
	crashes int64
	// reserved says that a stored checkpoint has the count plus one, and reserving that the one under way has.
	reserved, reserving bool
}

// replaysExactly reports whether a restart repeats the very analyses that came after its checkpoint, or nobody has seen them.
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
	analysesFollow := !c.closing || c.lastAnalyses && (len(c.due) > 0 || c.marked != nil)
	c.reserving = analysesFollow && !c.replaysExactly()
	c.reserved = c.reserved && c.reserving
	if c.reserving {
		return c.crashes + 1
	}
	return c.crashes
}

// name finds the lineages of the families that were found, and puts them into the provenance.
func (a *analysis) name(found *kernel.Analysis, options kernel.Options) {
	generation := lineage.Generation{Symmetric: options.Symmetric, Moment: a.provenance.Moment(), Suffix: a.nameSuffix}
	for _, family := range found.Families {
		generation.Profiles = append(generation.Profiles, family.Profile)
	}
	a.provenance.Lineages, a.provenance.Ended, a.lineages = a.lineages.Follow(generation)
}
