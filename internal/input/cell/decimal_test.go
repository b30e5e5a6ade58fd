package cell_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/quasi/quasi/internal/input/cell"
)

func TestShortDecimalsAreReadAsByTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 50_000 {
		text := make([]byte, random.IntN(19))
		for i := range text {
			text[i] = "00123456789."[random.IntN(12)]
		}
		want, err := strconv.ParseFloat(string(text), 64)
		if got, ok := cell.ParseNumber(text); ok != (err == nil) || ok && got != want {
			t.Fatalf("%q is read as %v, %v, and by strconv as %v, %v", text, got, ok, want, err)
		}
	}
}
