package detect

import (
	"slices"
	"strings"
	"sync"

	"github.com/quasi/quasi/internal/input/format"
)

// Suffixes returns those that mark the files of a folder that are read. Each may be followed by .gz.
var Suffixes = sync.OnceValue(func() (suffixes []string) {
	for _, f := range all {
		suffixes = append(suffixes, f.Suffixes...)
	}
	slices.Sort(suffixes)
	return slices.Compact(suffixes)
})

// IsDataName reports whether a file of a folder is read.
func IsDataName(name string) bool {
	stem := name[:len(name)-len(strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))]
	return stem != "README" && slices.Contains(Suffixes(), format.SuffixOf(name))
}

// Choose lets each format revise what is read of a folder, as [format.Format] describes.
func Choose(folder string, entries, chosen []string) (_ []string, err error) {
	for _, f := range all {
		if f.Choose != nil && err == nil {
			chosen, err = f.Choose(folder, entries, chosen)
		}
	}
	return chosen, err
}
