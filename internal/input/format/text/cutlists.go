package text

import (
	"bytes"
	"fmt"
	"strings"
)

// checkNotCutApart refuses a row in which the separator has cut a list such as best=[1,0,1] apart.
// Its first and last bit would be ignored, since they cling to the brackets.
func checkNotCutApart(fields [][]byte) error {
	const longest = 64 // of the bit with its brackets
	isItem := func(text []byte) bool { return isBit(bytes.TrimSuffix(text, []byte(","))) }
	for j, field := range fields {
		for at := max(0, len(field)-longest); at < len(field); at++ {
			opens := strings.IndexByte("[({", field[at]) >= 0 && isItem(field[at+1:]) && j+1 < len(fields) && isItem(fields[j+1])
			closes := strings.IndexByte("])}", field[at]) >= 0 && isItem(field[:at]) && j > 0 &&
				(isItem(fields[j-1]) || bytes.HasSuffix(fields[j-1], []byte(":")))
			if opens || closes {
				return fmt.Errorf("the bits stand in a list inside other text, at %.40q: write the list by itself, in quotes, or as JSON", field)
			}
		}
	}
	return nil
}
