package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// unportable matches, in the compiler's listing, a fused multiply-add or a call to a function of package math whose
// last bit depends on the architecture. Its groups are the place in the source and the instruction.
var unportable = regexp.MustCompile(`\((\S+:\d+)\)\s+(FN?M(?:ADD|SUB)[DS]|CALL\s+math\.(?i:arch)?(?i:log|exp|pow|lgamma|gamma|erf|cbrt|hypot|a?sin|a?cos|a?tan)\w*)`)

// checkArithmetic looks at the code that results are computed by. A difference in a last bit changes a result so rarely
// that comparing outputs would not find it.
func checkArithmetic() error {
	listing, err := goBuild("arm64", "-gcflags=-S", "./kernel/...", "./schemas/...", "./pipeline/...")
	if err != nil {
		return err
	}
	if !strings.Contains(string(listing), "FMULD") {
		return errors.New("the compiler's listing shows no arithmetic at all, so its form must have changed")
	}
	var places []string
	for line := range strings.Lines(string(listing)) {
		if !strings.Contains(line, "\tF") && !strings.Contains(line, "\tmath.") {
			continue // the listing is long, and the pattern is slow
		}
		if match := unportable.FindStringSubmatch(line); match != nil {
			places = append(places, match[1]+": "+match[2])
		}
	}
	if slices.Sort(places); len(places) > 0 {
		return fmt.Errorf("this arithmetic rounds differently on arm64 (see kernel/internal/portable):\n%s", strings.Join(slices.Compact(places), "\n"))
	}
	return nil
}
