package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/pipeline"
)

// addAnalysisFlags adds the settings of an analysis, with their defaults.
func addAnalysisFlags(flags *pflag.FlagSet, options *kernel.Options) {
	*options = kernel.DefaultOptions()
	flags.Var(choiceValue(&options.Families), "families", "how many families to find: `auto|off|K`; off gives only the paper's sets")
	flags.Float64Var(&options.Agreement, "agreement", options.Agreement, "a family's pattern has the variables on which the share `F` of its rows agree")
	flags.BoolVar(&options.Blocks, "blocks", false, "also find the groups of variables that move together")
	flags.Var(choiceValue(&options.Mode), "mode", "which values count as consistent: `0|1|01`")
	flags.IntVar(&options.MinConsistent, "min-consistent", 0, "grow each cluster while it keeps `L` consistent variables")
	flags.Float64Var(&options.Alpha, "alpha", 0, "grow each cluster while it keeps the share `A` of its seed's variables outside the backbone")
	flags.IntVar(&options.Size, "size", 0, "grow each cluster to `K` rows")
	flags.Var(choiceValue(&options.SeedRule), "seed-rule", "which row is the next seed: `auto|widest|balanced|best`; auto is best with an objective, else widest")
	flags.IntVar(&options.MinSize, "min-size", options.MinSize, "leave out sets of fewer than `N` rows")
	flags.BoolVar(&options.StopAtSmall, "stop-at-small", false, "stop at the first set below --min-size")
	flags.IntVar(&options.MaxClusters, "max-clusters", options.MaxClusters, "stop after `N` clusters; 0 for no limit")
	flags.BoolVar(&options.Restart, "restart", false, "build each set again from its last row, until a set repeats")
	flags.Var(choiceValue(&options.Effort), "effort", "how hard each set is optimized: `greedy|search|exact`")
	flags.Float64Var(&options.Tolerance, "tolerance", 0, "list rows that break at most the share `F` of a pattern as near it")
	flags.BoolVar(&options.Symmetric, "symmetric", false, "take a row and its complement as one solution")
	flags.Float64Var(&options.DeterminedShare, "determined-share", options.DeterminedShare,
		"an assignment is strongly determined in more than the share `F` of the clusters")
	flags.IntVar(&options.Workers, "workers", 0, "use at most `N` threads for an analysis (default: one for each processor)")
}

// checkZeros refuses a 0 that the kernel would take for a setting that was left out.
func checkZeros(flags *pflag.FlagSet) error {
	isZero := func(name string) bool {
		if !flags.Changed(name) {
			return false
		}
		value, err := strconv.ParseFloat(flags.Lookup(name).Value.String(), 64)
		return err == nil && value == 0
	}
	for _, name := range []string{"min-consistent", "alpha", "size"} {
		if isZero(name) {
			return fmt.Errorf("--%s must be above 0; leave it out to let each cluster find its own size", name)
		}
	}
	if isZero("agreement") {
		return errors.New("agreement must be above 0.5 and at most 1, not 0")
	}
	return nil
}

// addRetentionFlags adds the settings of the reference set. The default capacity is that of retention.
func addRetentionFlags(flags *pflag.FlagSet, retention *kernel.Retention) {
	flags.IntVar(&retention.Capacity, "capacity", retention.Capacity, "hold at most `N` rows; 0 for no limit")
	flags.Var(choiceValue(&retention.Keep), "keep", "which rows to hold when there are more: `recent|best|sample`")
	flags.BoolVar(&retention.Distinct, "distinct", false, "hold only one of equal rows")
}

// givenAnalysisFlags returns the settings of an analysis and of its reference set that the call has.
func givenAnalysisFlags(flags *pflag.FlagSet) (names []string) {
	var all pflag.FlagSet
	addAnalysisFlags(&all, new(kernel.Options))
	addRetentionFlags(&all, new(kernel.Retention))
	all.VisitAll(func(flag *pflag.Flag) {
		if flags.Changed(flag.Name) {
			names = append(names, "--"+flag.Name)
		}
	})
	return names
}

// checkObjective names the flags that are missing where a setting ranks rows.
func checkObjective(retention kernel.Retention, seedRule kernel.SeedRule) error {
	switch {
	case retention.Goal != kernel.NoObjective:
	case retention.Keep == kernel.KeepBest:
		return errors.New("--keep best needs an objective: name its column with --maximize or --minimize")
	case seedRule == kernel.SeedBest:
		return errors.New("--seed-rule best needs an objective: name its column with --maximize or --minimize")
	}
	return nil
}

// checkConfig reports a wrong call of analyze or stream.
func checkConfig(cmd *cobra.Command, config *pipeline.Config) error {
	return usageError(cmp.Or(checkZeros(cmd.Flags()), checkObjective(config.Retention, config.Options.SeedRule), config.Validate()))
}
