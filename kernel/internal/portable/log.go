// Package portable has floating-point functions that give the same bits on every processor.
//
// Those of package math do not: some are written in assembly for one architecture, and on arm64 the compiler fuses a
// multiplication and an addition into one instruction that rounds only once. A conversion such as float64(x*y) forbids
// that, which is why the kernel has one around each product that is then added. `make check-arm64` finds any that is missing.
package portable

import "math"

// Log returns the natural logarithm of x, to about 15 digits. Its special cases are those of [math.Log].
func Log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case math.IsNaN(x) || math.IsInf(x, 1):
		return x
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = 2*fraction, exponent-1
	}
	// The logarithm of the fraction is 2·(z + z³/3 + z⁵/5 + ...), where |z| < 0.18.
	// Alternate terms are summed apart, so that the processor can work on both sums at once.
	z := (fraction - 1) / (fraction + 1)
	square := z * z
	fourth := square * square
	var first, second float64
	for _, pair := range [...][2]float64{{2.0 / 17, 2.0 / 19}, {2.0 / 13, 2.0 / 15}, {2.0 / 9, 2.0 / 11}, {2.0 / 5, 2.0 / 7}, {2, 2.0 / 3}} {
		first, second = float64(first*fourth)+pair[0], float64(second*fourth)+pair[1]
	}
	return float64((first+float64(second*square))*z) + float64(float64(exponent)*math.Ln2)
}
