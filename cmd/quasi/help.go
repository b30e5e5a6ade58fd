package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flagTopics orders help and the manual. A name stands for the flags that begin with it and a dash too.
// Flags without a topic say what a command does and where its results go, and come first.
var flagTopics = []struct{ heading, names string }{
	{"Flags", ""},
	{"Input", "maximize minimize weight id columns layout variables skip-bad-rows"},
	{"Reference set", "capacity keep distinct"},
	{"Families", "families agreement symmetric blocks"},
	{"Sets", "mode min-consistent alpha size seed min-size stop-at-small max-clusters restart effort time-limit tolerance determined-share workers"},
	{"Operation", "state checkpoint-every reset drain-timeout max-populations max-memory listen log"},
	{"Kafka", "group spread exactly-once exit-at-end session-timeout connect-timeout checkpoint-topic on-bad dead-letter-topic accept"},
	{"Kafka security", "tls sasl"},
	{"Schema registry", "registry result-format"},
}

// topicOf returns an index into flagTopics.
func topicOf(flag *pflag.Flag) int {
	for i, topic := range flagTopics {
		if slices.ContainsFunc(strings.Fields(topic.names), func(name string) bool { return strings.HasPrefix(flag.Name+"-", name+"-") }) {
			return i
		}
	}
	return 0
}

// arrangeHelp lists the flags of all commands by topic, and within one in the order of their definition.
func arrangeHelp(root *cobra.Command) {
	forEachCommand(root, func(cmd *cobra.Command) { cmd.Flags().SortFlags = false })
	cobra.AddTemplateFunc("flagsByTopic", flagsByTopic)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages", "{{flagsByTopic .", 1))
}

func flagsByTopic(cmd *cobra.Command) string {
	const fewFlags = 12 // need no headings
	var all []*pflag.Flag
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { all = append(all, flag) })
	var text strings.Builder
	for i, topic := range flagTopics {
		flags := pflag.FlagSet{}
		for _, flag := range all {
			if len(all) <= fewFlags && i == 0 || len(all) > fewFlags && topicOf(flag) == i {
				flags.AddFlag(flag)
			}
		}
		if flags.HasAvailableFlags() {
			text.WriteString(topic.heading + ":\n" + flags.FlagUsages() + "\n")
		}
	}
	return text.String()
}
