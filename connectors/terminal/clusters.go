package terminal

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/quasi/quasi/schemas"
)

// summary adds two lines about the clusters, between two texts.
func (s *screen) summary(before string, result *schemas.Result, after string) {
	s.paragraph(bold, before+fmt.Sprintf("%s in %s of %s, mode %s",
		counted(len(result.Clusters), "cluster"), counted(result.Rows, "row"), counted(result.Variables, "variable"), result.Mode))
	s.paragraph(plain, fmt.Sprintf("%s uncovered, backbone of %s", counted(result.Uncovered, "row"), counted(consistentIn(result.Backbone), "variable"))+after)
}

// clusters lists so many of the largest clusters, under their indexes in the result.
func (s *screen) clusters(all []schemas.Cluster, most int) {
	if len(all) == 0 {
		return
	}
	indexes := greatest(all, most, func(c schemas.Cluster) int { return c.Size })
	shown := make([]schemas.Cluster, len(indexes))
	for row, i := range indexes {
		shown[row] = all[i]
	}
	s.sets(shown, newColumn("cluster", len(shown), func(row int) string { return strconv.Itoa(indexes[row]) }))
	s.unlisted(len(all)-len(shown), ", none larger")
}

// determined lists the assignments that most clusters hold first, and says how many do wherever that changes.
// The backbone comes last, because every cluster holds it anyway.
func (s *screen) determined(all []schemas.Determined, backbone string) {
	if len(all) == 0 {
		return
	}
	strength := func(d schemas.Determined) int {
		if d.Variable < len(backbone) && backbone[d.Variable] != '#' {
			return 0
		}
		return d.Clusters
	}
	ranked := slices.Clone(all)
	slices.SortStableFunc(ranked, func(a, b schemas.Determined) int {
		return cmp.Or(cmp.Compare(strength(b), strength(a)), cmp.Compare(a.Against, b.Against))
	})
	s.list(count(len(ranked))+" strongly determined:", len(ranked), func(i int) string {
		item := assignment(ranked[i].Name, ranked[i].Value)
		switch clusters := strength(ranked[i]); {
		case i > 0 && clusters == strength(ranked[i-1]):
			return item
		case clusters == 0:
			return "[in all rows] " + item
		default:
			return "[in " + counted(clusters, "cluster") + "] " + item
		}
	})
}
