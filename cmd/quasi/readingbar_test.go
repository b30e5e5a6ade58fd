package main

import (
	"testing"
	"time"
)

func TestTheReadingBarCountsFromTheStartOfTheLoad(t *testing.T) {
	if got, want := describeReading(300e6, 2*time.Second), "reading: 300 MB, 150.0 MB/s"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
