package recipe

// signs is a pattern with +1 for '1', −1 for '0' and 0 for '#', so that its complement is its negative.
type signs []int8

var signOf = [256]int8{'0': -1, '1': 1}

func signsOf(pattern string) signs {
	s := make(signs, len(pattern))
	for j := range s {
		s[j] = signOf[pattern[j]]
	}
	return s
}

func (s signs) String() string {
	pattern := make([]byte, len(s))
	for j, sign := range s {
		pattern[j] = "0#1"[sign+1]
	}
	return string(pattern)
}

// agreement returns the number of variables that both fix alike, less the number that they fix differently.
func (s signs) agreement(other signs) (balance int) {
	for j, sign := range s {
		balance += int(sign * other[j])
	}
	return balance
}

func (s signs) free() int { return len(s) - s.agreement(s) }

// intersect frees each variable that other, multiplied by turn, does not fix alike.
func (s signs) intersect(other signs, turn int8) {
	for j, sign := range s {
		s[j] = (sign + turn*other[j]) / 2
	}
}
