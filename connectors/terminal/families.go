package terminal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quasi/quasi/connectors/internal/findings"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

// families adds all that a result says of its families. It reports whether the clusters are more than the table shows.
func (s *screen) families(result *schemas.Result, options kernel.Options) (showClusters bool) {
	s.headline(result)
	if len(result.Families) == 0 {
		return result.Rows > 0
	}
	s.familyTable(result, options.BuildsCores())
	if len(result.Families) == 1 {
		s.undecided(result)
	} else {
		s.shared(result)
	}
	s.changes(result)
	return !options.BuildsCores()
}

func (s *screen) headline(result *schemas.Result) {
	found := "No family"
	if n := len(result.Families); n > 0 {
		found = countedFamilies(n)
	}
	title := fmt.Sprintf("%s in %s of %s", found, counted(result.Rows, "row"), counted(result.Variables, "variable"))
	if outliers := valueOf(result.Outliers); len(result.Families) > 0 && outliers > 0 {
		title += ", and " + counted(outliers, "outlier")
	}
	s.paragraph(bold, ofPopulation(result, title))

	facts := "two rows differ in " + amount(valueOf(result.Diversity)) + " variables on average"
	if result.Weight != 0 {
		facts = "total weight " + objective(&result.Weight) + ", " + facts
	}
	s.paragraph(plain, facts+otherFacts(result))
}

// familyTable lists as many of the largest families as fit the window, each with as many of its marks as fit its line.
func (s *screen) familyTable(result *schemas.Result, withCores bool) {
	families := result.Families[:s.room(len(result.Families))]
	cores := map[string]string{}
	for _, cluster := range result.Clusters {
		if withCores {
			cores[cluster.Family] = count(cluster.Size) + " × " + count(cluster.Consistent)
		}
	}
	of := columnsOf(families)
	const leastForMarks = 24
	columns := s.fitted(leastForMarks,
		of("family", func(f *schemas.Family) string { return harmless(f.Name, idWidth) }).leftAligned(),
		of("rows", func(f *schemas.Family) string { return count(f.Size) }),
		of("share", func(f *schemas.Family) string { return percent(findings.Share(f, result)) }).optional(),
		of("spread", func(f *schemas.Family) string { return amount(f.Spread) }).pointAligned(),
		of("best", func(f *schemas.Family) string { return objective(f.Best) }).pointAligned().optional(),
		of("mean", func(f *schemas.Family) string { return objective(f.Mean) }).pointAligned().optional(),
		of("core", func(f *schemas.Family) string { return cores[f.Name] }).optional(),
	)
	legend := "spread: the mean distance to the family's consensus"
	if columns[len(columns)-1].cells[0] == "core" {
		legend += "; core: the rows × variables that agree exactly"
	}
	room := s.width - spanOf(columns)
	if marks := of("marked by", func(f *schemas.Family) string { return marksOf(f, room) }).leftAligned(); !marks.empty() && len(result.Families) > 1 {
		columns = append(columns, marks)
	}
	s.table(columns)
	s.unlisted(len(result.Families)-len(families), ", none larger")
	s.paragraph(faint, legend)
}

func marksOf(f *schemas.Family, room int) (text string) {
	for _, mark := range f.Marks {
		next := assignment(mark.Name, mark.Value)
		if text != "" && cells(text)+cells(next) > room {
			break
		}
		text += next + " "
	}
	return strings.TrimSpace(text)
}

// shared says what all families have in common, beside what luck would give.
func (s *screen) shared(result *schemas.Result) {
	shared, luck := findings.SharedByAll(result), findings.SharedByLuck(result)
	all := "All " + count(len(result.Families))
	if len(result.Families) == 2 {
		all = "Both"
	}
	if len(shared) == 0 {
		s.mostShared("No assignment is shared by "+strings.ToLower(all)+" families.", result.Common)
		return
	}
	expected := "about " + amount(luck)
	if luck < 0.05 {
		expected = "none"
	}
	s.list(fmt.Sprintf("%s families share %s, where luck would give %s:", all, counted(len(shared), "assignment"), expected),
		len(shared), func(i int) string { return assignment(shared[i].Name, shared[i].Value) })
}

// mostShared follows a sentence with the assignments that the most families have, if there are any.
func (s *screen) mostShared(sentence string, common []schemas.Common) {
	if len(common) == 0 {
		s.paragraph(plain, sentence)
		return
	}
	most := slices.MaxFunc(common, func(a, b schemas.Common) int { return cmp.Compare(a.Families, b.Families) }).Families
	common = slices.DeleteFunc(slices.Clone(common), func(c schemas.Common) bool { return c.Families < most })
	s.list(sentence+" "+count(most)+" have:", len(common), func(i int) string { return assignment(common[i].Name, common[i].Value) })
}

// undecided says how far a lone family has converged, and lists the variables that are still open, the most evenly split first.
func (s *screen) undecided(result *schemas.Result) {
	family := &result.Families[0]
	var open []int
	for j := range min(len(family.Pattern), len(family.Profile)) {
		if family.Pattern[j] == '#' {
			open = append(open, j)
		}
	}
	split := func(j int) int { return max(int(family.Profile[j]-'0'), int('9'-family.Profile[j])) }
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(split(a), split(b)) })

	state := findings.OneFamily(result) + fmt.Sprintf(" %s of %s.", count(family.Consistent), counted(result.Variables, "variable"))
	if len(open) == 0 {
		s.paragraph(plain, state)
		return
	}
	s.list(state+" Still open:", len(open), func(i int) string { return harmless(result.Name(open[i]), nameWidth) })
}
