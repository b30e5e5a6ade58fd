//go:build unix

// Package cputime measures work by processor time.
package cputime

import (
	"syscall"
	"time"
)

// Used returns the processor time of this process, which other work on the machine disturbs little.
func Used() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
