package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addCompletions tells shells what each flag takes. It goes by the flag's placeholder in the help,
// so a new flag needs nothing here. Cobra itself completes the names of commands and flags.
func addCompletions(root *cobra.Command) {
	forEachCommand(root, func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Use, "INPUT") {
			cmd.ValidArgsFunction = cobra.NoFileCompletions
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if complete := completionFor(flag); complete != nil {
				_ = cmd.RegisterFlagCompletionFunc(flag.Name, complete) // It fails only where the flag has its own.
			}
		})
	})
}

// completionFor returns nil for a flag that takes a path or no value, which shells deal with unaided.
func completionFor(flag *pflag.Flag) cobra.CompletionFunc {
	placeholder, _ := pflag.UnquoteUsage(flag)
	choice, takesWords := flag.Value.(wordFlag)
	if takesWords {
		placeholder = choice.Type()
	}
	kind, _, _ := strings.Cut(placeholder, ".")
	switch {
	case takesWords, strings.Contains(placeholder, "|"):
		standsForValue := func(word string) bool { return word != strings.ToLower(word) } // as K does in auto|off|K
		return cobra.FixedCompletions(slices.DeleteFunc(strings.Split(placeholder, "|"), standsForValue), cobra.ShellCompDirectiveNoFileComp)
	case kind == "DIR":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case kind == "", kind == "FILE", kind == "PATH", kind == "SOURCE", kind == "SINK":
		return nil
	}
	return cobra.NoFileCompletions
}
