// Package seeded makes the property tests of the package that imports it draw the same cases every time.
// To try other cases, give another seed in RAPID_SEED, or 0 for a random one.
package seeded

import (
	"flag"
	"os"

	_ "pgregory.net/rapid" // declares the flag
)

func init() {
	if _, chosen := os.LookupEnv("RAPID_SEED"); chosen {
		return
	}
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
