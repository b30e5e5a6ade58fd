package terminal

import (
	"slices"

	"github.com/quasi/quasi/schemas"
)

// blocks lists the first few groups of variables that move together, if they were asked for.
func (s *screen) blocks(result *schemas.Result) {
	const mostShown = 8
	if result.Blocks == nil {
		return
	}
	s.paragraph(bold, counted(len(result.Blocks), "block")+" of variables that move together")
	for _, block := range result.Blocks[:min(len(result.Blocks), mostShown)] {
		s.list("in "+counted(block.Agreeing, "row")+":", len(block.Variables), func(i int) string {
			name := harmless(result.Name(block.Variables[i]), nameWidth)
			if slices.Contains(block.Opposite, block.Variables[i]) {
				return "not-" + name
			}
			return name
		})
	}
	s.unlisted(len(result.Blocks)-mostShown, "")
}
