package schemas

import (
	"encoding/json"
	"fmt"
	"regexp"
)

// A Step names a step of a search, such as a generation or a file. In JSON it is a number if its text is one,
// as 12 and 0.5 are, and otherwise a string, as 007 and gen12.csv are.
type Step string

// plainNumber leaves out what a reader that uses 64-bit floats would round or respell.
var plainNumber = regexp.MustCompile(`^(0|-?[1-9]\d{0,14}|-?(0|[1-9]\d{0,8})\.\d{0,5}[1-9])$`)

// MarshalJSON writes a number or a string.
func (s Step) MarshalJSON() ([]byte, error) {
	if plainNumber.MatchString(string(s)) {
		return []byte(s), nil
	}
	return json.Marshal(string(s))
}

// UnmarshalJSON reads a number or a string.
func (s *Step) UnmarshalJSON(document []byte) error {
	var number json.Number
	if json.Unmarshal(document, (*string)(s)) == nil {
		return nil
	}
	if err := json.Unmarshal(document, &number); err != nil {
		return fmt.Errorf("a step is a number or a string, not %.20s", document)
	}
	*s = Step(number)
	return nil
}
