package lineage

import "encoding/binary"

// moments are the count, the sum and the sum of squares of a profile's digits.
type moments struct{ count, sum, squares int64 }

func momentsOf(profile string) moments {
	m := moments{count: int64(len(profile))}
	for i := range len(profile) {
		digit := int64(profile[i] - '0')
		m.sum += digit
		m.squares += digit * digit
	}
	return m
}

// complement returns the moments of the profile whose digits are 9 less those of m's.
func (m moments) complement() moments {
	return moments{m.count, 9*m.count - m.sum, 81*m.count - 18*m.sum + m.squares}
}

// dot returns the sum of the products of two profiles' digits.
func dot(a, b string) (sum int64) {
	// Four digits lie in lanes of 16 bits. With one side's lanes reversed, the top lane of the product is their sum.
	const digits = 0x000f000f000f000f
	for ; len(a) >= 8; a, b = a[8:], b[8:] {
		x, y := binary.LittleEndian.Uint64([]byte(a[:8])), binary.BigEndian.Uint64([]byte(b[:8]))
		sum += int64(((x&digits)*(y>>8&digits) + (x>>8&digits)*(y&digits)) >> 48)
	}
	for i := range len(a) {
		sum += int64(a[i]-'0') * int64(b[i]-'0')
	}
	return sum
}

// apart returns the squared difference of two profiles, as a share of what it would be with the variables of one shuffled.
//
// A profile that is nearly level, as that of a search for all ones is, looks the same shuffled. So the yardstick also
// has an allowance for the drift of undecided variables, and for a few variables that change outright.
func (m moments) apart(other moments, product int64) float64 {
	const fewVariables, driftOneIn = 4, 10
	squares := m.squares + other.squares
	shuffled := float64(squares) - 2*float64(m.sum)*float64(other.sum)/float64(m.count)
	undecided := 9*(m.sum+other.sum) - squares
	return float64(squares-2*product) / (shuffled + float64(undecided/driftOneIn+81*fewVariables))
}
