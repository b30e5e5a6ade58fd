//go:build !unix

package cputime

import "time"

var began = time.Now()

// Used has the wall clock stand in for processor time.
func Used() time.Duration { return time.Since(began) }
