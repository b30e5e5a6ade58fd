package terminal

import (
	"fmt"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// adviseOnFamilies says what to try next when there is no family or only one, and is otherwise empty.
func adviseOnFamilies(outcome pipeline.Outcome) string {
	const fewRows = 6
	result, options := outcome.Result, outcome.Options
	switch families := len(result.Families); {
	case int(options.Families) > families:
		return "There are too few different rows for as many families as --families asks for."
	case families > 1 && result.Limited && options.BuildsCores():
		return fmt.Sprintf("Only %s have a core: raise --max-clusters (0 for no limit) to build the others.", countedFamilies(options.MaxClusters))
	case families > 1, options.Families > 0:
		return ""
	case families == 1:
		return "To see how it came to this, analyse the whole search with --by. To look inside the family, try --families 2 or --blocks."
	case result.Rows < fewRows:
		return "These are too few rows to tell a family from chance."
	}
	advice := "The rows are no nearer to each other than chance would have them, as at the start of a search. " +
		"Try later rows, or only the good ones (--keep best --capacity N)"
	if !options.Symmetric {
		advice += ", or --symmetric if a solution and its complement are the same"
	}
	return advice + ". --families K divides the rows all the same."
}

// adviseOnClusters says what to try next when an analysis found nothing or was cut short, and is otherwise empty.
// The text depends on the settings alone, so that a stream has few different ones.
func adviseOnClusters(outcome pipeline.Outcome) string {
	result, options := outcome.Result, outcome.Options
	switch {
	case result.Limited && (options.MaxClusters == 0 || len(result.Clusters) < options.MaxClusters):
		return "The search for clusters gave up after many seeds that yielded none. With --families off it tries them all."
	case outcome.Analysis != nil && outcome.Analysis.Limited:
		return fmt.Sprintf("The analysis stopped at the limit of %s with rows left over. Raise --max-clusters (0 for no limit), "+
			"or get fewer and larger clusters with --alpha 0.3 or --tolerance 0.1.", counted(options.MaxClusters, "cluster"))
	case len(result.Clusters) > 0 && result.Rows < options.Size:
		return "There are fewer rows than --size asks for, so the cluster has them all."
	case len(result.Clusters) > 0:
		return ""
	case result.Rows < max(options.MinSize, 1):
		return fmt.Sprintf("No cluster was found: one needs at least %s.", counted(max(options.MinSize, 1), "row"))
	default:
		return "No cluster was found. " + remedy(options)
	}
}

func remedy(options kernel.Options) string {
	switch {
	case options.StopAtSmall:
		return "The first set was below --min-size, which ends the analysis: leave out --stop-at-small to try the other seeds."
	case options.MinConsistent > 0:
		return fmt.Sprintf("No set of %s kept %s consistent: lower --min-consistent, or leave it out to let each cluster find its own size.",
			counted(max(options.MinSize, 1), "row"), counted(options.MinConsistent, "variable"))
	case options.MinSize > kernel.DefaultOptions().MinSize:
		return fmt.Sprintf("No set reached %s: lower --min-size, or let sets grow further with a low --alpha.", counted(options.MinSize, "row"))
	case options.Alpha > 0:
		return "Lower --alpha to let sets grow further, or leave it out to let each cluster find its own size."
	case options.Mode != kernel.Mode01:
		return "Try --mode 01, which counts both values, or --alpha 0.2 for looser sets."
	default:
		return "Try --alpha 0.2 for looser sets, or --size 5 for sets of a fixed size."
	}
}
