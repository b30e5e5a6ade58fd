package portable

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLogIsCloseToThatOfPackageMath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	inputs := []float64{1, 2, 0.5, math.Sqrt2, math.Sqrt2 / 2, math.Nextafter(1, 2), math.Nextafter(1, 0), math.MaxFloat64}
	for range 10_000 {
		inputs = append(inputs, 2*random.Float64(), math.Ldexp(1+random.Float64(), random.IntN(2000)-1000))
	}
	for _, x := range inputs {
		if got, want := Log(x), math.Log(x); math.Abs(got-want) > 1e-15*math.Abs(want) {
			t.Fatalf("Log(%v) = %v, want %v", x, got, want)
		}
	}
}

func TestLogHasTheUsualSpecialCases(t *testing.T) {
	if !math.IsInf(Log(0), -1) || !math.IsInf(Log(math.Inf(1)), 1) || !math.IsNaN(Log(-1)) || !math.IsNaN(Log(math.NaN())) {
		t.Errorf("got %v for 0, %v for +Inf, %v for -1 and %v for NaN", Log(0), Log(math.Inf(1)), Log(-1), Log(math.NaN()))
	}
}
