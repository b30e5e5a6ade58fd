package kernel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/quasi/quasi/internal/bitvec"
	"github.com/quasi/quasi/kernel/internal/family"
	"github.com/quasi/quasi/kernel/internal/master"
	"github.com/quasi/quasi/kernel/internal/store"
)

// addFamilies finds the families of a matrix that has rows, and returns them as the Master Algorithm needs them.
func (a *Analysis) addFamilies(ctx context.Context, m *store.Matrix, o Options) (forCores []master.Family) {
	settings := family.Settings{Count: max(0, int(o.Families)), Agreement: cmp.Or(o.Agreement, defaultAgreement), Symmetric: o.Symmetric}
	found, diversity := family.Find(ctx, m, settings)
	a.Outliers, a.Diversity = m.Count, diversity
	patterns := master.NewTally(m.Variables)
	for _, f := range found {
		a.Families = append(a.Families, Family{
			Members: widened(f.Members), Flipped: widened(f.Flipped), Weight: f.Weight, Exemplar: f.Exemplar,
			Consensus: f.Consensus, Spread: f.Spread, Radius: f.Radius, Profile: f.Profile,
			Pattern: f.Pattern, Consistent: bitvec.Count(f.PatternMask), Marks: converted(f.Marks, func(m family.Mark) Mark { return Mark(m) }),
		})
		a.Outliers -= len(f.Members)
		patterns.Add(f.Pattern, 0)
		forCores = append(forCores, master.Family{Members: f.Members, Pattern: f.PatternMask})
	}
	a.Common = converted(patterns.Above(o.DeterminedShare), func(c master.Assignment) CommonAssignment {
		return CommonAssignment{c.Variable, c.Value, c.For, c.Against}
	})
	return forCores
}

// A Classifier assigns rows to families that were found before, by the rule that found their members. A row goes to
// the family whose profile makes it likeliest, among those whose radius reaches it. It is an outlier if there is
// none, or if random bits are likelier still. A Classifier serves one goroutine at a time.
type Classifier struct {
	rule      *family.Classifier
	variables int
}

// NewClassifier reads only the Profile, Spread, Radius and Weight of each family, which a stored result has too.
// Outliers is the weight of the rows that were in none.
func NewClassifier(families []Family, outliers float64, symmetric bool) (*Classifier, error) {
	if len(families) == 0 {
		return new(Classifier), nil
	}
	variables, isFinite := len(families[0].Profile), func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
	outlines := make([]family.Outline, len(families))
	for i, f := range families {
		switch {
		case variables == 0 || len(f.Profile) != variables || strings.Trim(f.Profile, "0123456789") != "":
			return nil, fmt.Errorf("the profile of family %d is not one digit for each variable", i)
		case !isFinite(f.Spread) || !isFinite(f.Weight) || f.Weight == 0 || !isFinite(outliers):
			return nil, fmt.Errorf("family %d cannot have the spread %v and the weight %v, beside outliers of weight %v", i, f.Spread, f.Weight, outliers)
		}
		outlines[i] = family.Outline{Profile: f.Profile, Spread: f.Spread, Radius: f.Radius, Weight: f.Weight}
	}
	return &Classifier{family.NewClassifier(outlines, outliers, variables, symmetric), variables}, nil
}

// Assign takes a row as a [Batch] has it, with as many variables as the profiles. It returns the index of its family,
// or -1 for an outlier, and its distance to that family's consensus or else to the nearest one. Without families that is 0.
func (c *Classifier) Assign(row []uint64) (family, distance int) {
	if c.rule == nil {
		return -1, 0
	}
	return c.rule.Assign(row[:bitvec.Words(c.variables)])
}
