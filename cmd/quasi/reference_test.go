package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/quasi/quasi/internal/testing/testenv"
)

// flagTables lists the flags by topic, each once with the commands that share it.
func flagTables() string {
	type row struct{ flag, initial, meaning string }
	rows, commands := make([][]row, len(flagTopics)), map[row][]string{}
	cell := strings.NewReplacer("|", `\|`).Replace
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(flag)
			r := row{cell(strings.TrimSpace("--" + flag.Name + " " + value)), flag.DefValue, cell(usage)}
			if slices.Contains([]string{"false", "0", "0s", "[]"}, r.initial) {
				r.initial = ""
			}
			if commands[r] == nil {
				rows[topicOf(flag)] = append(rows[topicOf(flag)], r)
			}
			commands[r] = append(commands[r], cmd.Name())
		})
	}
	var text strings.Builder
	for i, topic := range flagTopics {
		if i > 0 {
			fmt.Fprintf(&text, "\n### %s\n", topic.heading)
		}
		text.WriteString("\n| flag | commands | default | meaning |\n|---|---|---|---|\n")
		slices.SortStableFunc(rows[i], func(a, b row) int { return strings.Compare(a.flag, b.flag) })
		for _, r := range rows[i] {
			fmt.Fprintf(&text, "| `%s` | %s | %s | %s |\n", r.flag, strings.Join(commands[r], ", "), r.initial, r.meaning)
		}
	}
	return text.String()
}

func TestCommandsPageListsTheFlags(t *testing.T) {
	const marker = "## Flags\n\nThese tables are made from `--help`.\n"
	path := filepath.Join(testenv.Root(), "docs", "commands.md")
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, _ := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), marker)
	switch want := flagTables(); {
	case tables == want:
	case !*update:
		t.Fatal("docs/commands.md is out of date: run go test ./cmd/quasi -run Commands -update")
	default:
		if err := os.WriteFile(path, []byte(prose+marker+want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
