package marxan

import (
	"regexp"
	"slices"
)

var (
	// runName is that of a run's solution, and starts with the scenario's name.
	runName = regexp.MustCompile(`^(.*)_r\d{5}\.(?:csv|txt|dat)(?:\.gz)?$`)
	// summaryName is the rest of the name of Marxan's other files.
	summaryName = regexp.MustCompile(`^_(?:best|ssoln|sum|sen|log|mvbest|mv\d+|penalty\w*|richness|solutionsmatrix|totalareas|spec|pu|snap\w+)\.`)
)

// choose leaves out what Marxan writes beside the runs: summaries, and further copies of the solutions.
func choose(_ string, _, chosen []string) ([]string, error) {
	scenarios := map[string]bool{}
	for _, name := range chosen {
		if match := runName.FindStringSubmatch(name); match != nil {
			scenarios[match[1]] = true
		}
	}
	return slices.DeleteFunc(chosen, func(name string) bool {
		for end := range name {
			if name[end] == '_' && scenarios[name[:end]] && summaryName.MatchString(name[end:]) {
				return true
			}
		}
		return false
	}), nil
}
