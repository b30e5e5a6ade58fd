package main

import (
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// typed returns what quasi tells a shell about the last of the words: the candidates, and then cobra's directive.
func typed(t *testing.T, words ...string) string {
	t.Helper()
	var out strings.Builder
	root := newRootCommand()
	root.SetArgs(append([]string{cobra.ShellCompNoDescRequestCmd}, words...))
	root.SetOut(&out)
	root.SetErr(io.Discard)
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestCompletion(t *testing.T) {
	const files, noFiles, folders = ":0", ":4", ":16"
	for line, want := range map[string]string{
		"ana":                 "analyze " + noFiles,
		"analyze ":            files,
		"analyze --tol":       "--tolerance " + noFiles,
		"analyze --keep ":     "recent best sample " + noFiles,
		"analyze --capacity ": noFiles,
		"analyze --report ":   files,
		"analyze --config ":   files,
		"stream ":             noFiles,
		"stream --from ":      files,
		"stream --per ":       "topic key " + noFiles,
		"stream --state ":     folders,
	} {
		if got := typed(t, strings.Split(line, " ")...); got != want {
			t.Errorf("%q is completed by %q, want %q", line, got, want)
		}
	}
}

func TestEveryChoiceIsCompletedByWordsThatItTakes(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			switch flag.Value.(type) {
			case choiceFlag, wordFlag:
			default:
				return
			}
			offer := strings.Fields(typed(t, cmd.Name(), "--"+flag.Name, ""))
			if len(offer) < 2 {
				t.Errorf("%s --%s is completed by %q: list its words in its help as `one|other`", cmd.Name(), flag.Name, offer)
			}
			for _, word := range offer[:len(offer)-1] {
				if err := flag.Value.Set(word); err != nil {
					t.Errorf("%s --%s: %v", cmd.Name(), flag.Name, err)
				}
			}
		})
	}
}
